#include "logic/search/descent.hpp"

#include <algorithm>
#include <cassert>

namespace reckon {

// The first frame has one branch. Unless it was lent, that is of no literal.
Descent::Descent(const Searcher& searcher, double patience)
    : witness_(searcher.space.formula.witness), patience_(patience) {
  frames_.push_back({{searcher.splitter.everything(words_)}, Formula::always, Stage::between});
}

Descent::Descent(ComponentView part) {
  frames_.push_back({{part.copy_to(words_)}, Formula::always, Stage::between});
}

void Descent::attach(Searcher& searcher) const {
  WitnessSolver& solver = searcher.solver;
  solver.go_back_to(0);
  solver.set(witness_);
  for (const Literal literal : above_) solver.follow(variable_of(literal));
  for (const Frame& frame : frames_) {
    if (frame.is_open() && frame.literal != Formula::always)
      solver.follow(variable_of(frame.literal));
  }
}

void Descent::advance(Searcher& searcher, std::uint64_t steps) {
  const std::uint64_t offset = steps_ - searcher.steps();
  for (const std::uint64_t last = steps_ + steps; steps_ < last && !is_finished() && !is_waiting();
       steps_ = offset + searcher.steps()) {
    Frame& frame = frames_.back();
    if (frame.is_open()) {
      waiting_.size() > frame.first_waiting ? descend(searcher) : close_branch(searcher);
    } else if (frame.stage == Stage::between) {
      try_second_branch(searcher, steps);
    } else {
      if (!frame.is_partial)
        searcher.remember(frame.part.key, frame.sum, steps_ - frame.steps_before);
      Frame& parent = frames_[frames_.size() - 2];
      parent.product *= frame.sum;
      parent.is_partial = parent.is_partial || frame.is_partial;
      frames_.pop_back();
    }
  }
  if (!is_finished()) witness_ = searcher.solver.witness();
}

void Descent::descend(Searcher& searcher) {
  const Part part = waiting_.back();
  waiting_.pop_back();
  if (const std::optional<Amount> known = searcher.recall(part.key)) {
    frames_.back().product *= *known;
    return;
  }
  const int variable = searcher.choose_variable({words_, part.component});
  frames_.push_back(
      {.part = part, .literal = searcher.solver.witness()[variable], .steps_before = steps_});
  searcher.solver.follow(variable);
  open_branch(searcher);
}

void Descent::open_branch(Searcher& searcher) {
  Frame& frame = frames_.back();
  frame.first_waiting = waiting_.size();
  frame.words_before = words_.size();
  fresh_.clear();
  frame.product =
      searcher.splitter.split(frame.part.component, searcher.solver.state(), words_, fresh_);
  for (const Component part : fresh_)
    waiting_.push_back({part, searcher.space.cache.key_of({words_, part})});
}

void Descent::close_branch(Searcher& searcher) {
  Frame& frame = frames_.back();
  frame.sum += frame.product;
  words_.resize(frame.words_before);
  if (frame.literal != Formula::always) searcher.solver.undo();
  frame.stage = frame.stage == Stage::first ? Stage::between : Stage::done;
  frame.literal = negation(frame.literal);
}

void Descent::try_second_branch(Searcher& searcher, std::uint64_t steps) {
  Frame& frame = frames_.back();
  const Verdict verdict = frame.literal == Formula::always
                              ? Verdict::possible
                              : searcher.solver.attempt(frame.literal, steps);
  if (verdict == Verdict::undecided) {
    if ((steps_undecided_ += static_cast<double>(steps)) < patience_) return;
    frame.is_partial = true;
  }
  steps_undecided_ = 0;
  frame.stage = verdict == Verdict::possible ? Stage::second : Stage::done;
  if (frame.is_open()) open_branch(searcher);
}

std::optional<Descent::Overdue> Descent::overdue() const {
  for (std::size_t i = frames_.size(); i-- > 1 && !frames_[i].lent;) {
    const std::uint64_t spent = steps_ - frames_[i].steps_before;
    if (frames_[i].is_open() && static_cast<double>(spent) > frames_[i].steps_due)
      return Overdue{i, {words_, frames_[i].part.component}, spent};
  }
  return std::nullopt;
}

void Descent::postpone(std::size_t frame, double due) {
  for (std::size_t i = 0; i <= frame; ++i)
    frames_[i].steps_due = std::max(frames_[i].steps_due, due);
}

void Descent::settle(std::size_t frame, const Amount& count) {
  frames_.resize(frame + 1);
  Frame& settled = frames_.back();
  waiting_.resize(settled.first_waiting);
  words_.resize(settled.words_before);
  settled.sum = count;
  settled.stage = Stage::done;
}

// The highest, whose branch is likely the largest.
std::size_t Descent::frame_to_lend() const {
  const auto can_lend = [](const Frame& frame) {
    return frame.stage == Stage::first && !frame.lent;
  };
  return std::ranges::find_if(frames_, can_lend) - frames_.begin();
}

std::uint64_t Descent::work_to_lend() const {
  const std::size_t index = frame_to_lend();
  return index < frames_.size() ? steps_ - frames_[index].steps_before : 0;
}

std::shared_ptr<Descent> Descent::lend() {
  const std::size_t index = frame_to_lend();
  Frame& frame = frames_[index];
  Descent other;
  other.above_ = above_;
  for (std::size_t i = 0; i < index; ++i) {
    if (frames_[i].literal != Formula::always) other.above_.push_back(frames_[i].literal);
  }
  other.witness_ = witness_;
  const Component part = ComponentView(words_, frame.part.component).copy_to(other.words_);
  other.frames_.push_back({{part}, negation(frame.literal), Stage::between});
  return frame.lent = std::make_shared<Descent>(std::move(other));
}

void Descent::collect() {
  Frame& frame = frames_.back();
  if (!is_waiting() || !frame.lent->is_finished()) return;
  frame.sum += std::exchange(frame.lent, nullptr)->count();
  frame.stage = Stage::done;
}

Amount Descent::floor(const Formula& formula) const {
  Amount below(Amount::Rounded{1, 0});
  std::size_t waiting = waiting_.size();
  for (auto frame = frames_.rbegin(); frame != frames_.rend(); ++frame) {
    below *= frame->is_open() ? frame->product : Amount();
    for (; frame->is_open() && waiting > frame->first_waiting; --waiting) {
      for (const SetWord word : ComponentView(words_, waiting_[waiting - 1].component).variables)
        for_members(word, [&](int v) { below *= formula.weight(witness_[v]); });
    }
    below += frame->sum;
    if (frame->lent) below += frame->lent->floor(formula);
  }
  return below;
}

}  // namespace reckon
