#include "logic/search/descent.hpp"

#include <algorithm>
#include <cassert>

namespace reckon {

// The first frame has one branch. Unless it was lent, that is of no literal.
Descent::Descent(const Searcher& searcher, double patience)
    : witness_(searcher.space.formula.witness),
      patience_(patience),
      has_witness_(!searcher.leverage) {
  frames_.push_back({{searcher.splitter.everything(words_)}, always_true, Stage::between});
}

Descent::Descent(ComponentView part) {
  frames_.push_back({{part.copy_to(words_)}, always_true, Stage::between});
}

void Descent::attach(Searcher& searcher) const {
  WitnessSolver& solver = searcher.solver;
  solver.go_back_to(0);
  solver.set(witness_);
  for (const Literal literal : above_) searcher.enter(literal);
  for (const Frame& frame : frames_) {
    if (frame.is_open() && frame.literal != always_true) searcher.enter(frame.literal);
  }
}

void Descent::advance(Searcher& searcher, std::uint64_t steps, const std::atomic<bool>* stop) {
  const std::uint64_t offset = steps_ - searcher.steps();
  for (std::uint64_t last = steps_ + steps; steps_ < last && !is_finished() && !is_waiting();
       steps_ = offset + searcher.steps()) {
    Frame& frame = frames_.back();
    if (frame.is_open()) {
      waiting_.size() > frame.first_waiting ? descend(searcher) : close_branch(searcher);
    } else if (frame.stage == Stage::between) {
      try_second_branch(searcher, std::min(steps, longest_attempt));
    } else {
      if (!frame.is_partial)
        searcher.remember(frame.part.key, frame.sum, steps_ - frame.steps_before);
      Frame& parent = frames_[frames_.size() - 2];
      parent.is_partial = parent.is_partial || frame.is_partial;
      multiply(parent, frame.sum);
      frames_.pop_back();
    }
    if (stop != nullptr && stop->load(std::memory_order_relaxed)) last = 0;
  }
  if (!is_finished()) witness_ = searcher.solver.witness();
}

const Amount& Descent::finish(Searcher& searcher, const Deadline& deadline) {
  for (; advance(searcher, longest_attempt), !is_finished();) deadline.check();
  return count();
}

void Descent::multiply(Frame& frame, const Known& part) {
  frame.product *= part.count;
  if (part.count.is_zero()) waiting_.resize(frame.first_waiting);
  if (part.node != Circuit::none) notes_.push_back(part.node);
}

void Descent::descend(Searcher& searcher) {
  const Part part = waiting_.back();
  waiting_.pop_back();
  if (const std::optional<Known> known = searcher.recall(part.key))
    return multiply(frames_.back(), *known);
  const ComponentView view(words_, part.component);
  const std::uint64_t before = searcher.steps();
  if (const std::optional<Amount> count = searcher.count_packed(view)) {
    searcher.remember(part.key, {*count}, searcher.steps() - before);
    return multiply(frames_.back(), {*count});
  }
  const Literal literal = searcher.choose(view);
  frames_.push_back({.part = part,
                     .literal = literal,
                     .steps_before = steps_,
                     .only_asks = searcher.space.formula.is_hidden(literal)});
  searcher.enter(literal) == Verdict::possible ? open_branch(searcher) : turn(frames_.back());
}

void Descent::open_branch(Searcher& searcher) {
  Frame& frame = frames_.back();
  frame.first_waiting = waiting_.size();
  frame.words_before = words_.size();
  fresh_.clear();
  frame.product =
      searcher.splitter.split(frame.part.component, searcher.solver.state(), words_, fresh_);
  if (searcher.space.circuit) note_branch(searcher);
  for (const Component part : fresh_)
    waiting_.push_back({part, searcher.space.cache.key_of({words_, part})});
}

void Descent::note_branch(const Searcher& searcher) {
  Frame& frame = frames_.back();
  const Propagator& state = searcher.solver.state();
  frame.notes[0] = notes_.size();
  if (frame.literal != always_true) notes_.push_back(frame.literal);
  for (const auto [bits, index] : ComponentView(words_, frame.part.component).variables) {
    const std::uint64_t shown = bits & ~searcher.space.incidence.hidden[index];
    for_members({shown & state.assigned()[index], index}, [&](int v) {
      const Literal literal = positive(v) + (state.is_true(positive(v)) ? 0 : 1);
      if (literal != frame.literal) notes_.push_back(literal);
    });
  }
  frame.notes[1] = notes_.size();
  const std::span<const int> free = searcher.splitter.left_free();
  notes_.insert(notes_.end(), free.begin(), free.end());
  frame.notes[2] = notes_.size();
}

void Descent::close_branch(Searcher& searcher) {
  Frame& frame = frames_.back();
  frame.sum.count += frame.product;
  if (Circuit* const circuit = searcher.space.circuit.get()) {
    const auto [literals, free, parts] = frame.notes;
    const std::span<const int> all = notes_;
    if (!frame.product.is_zero() && !frame.only_asks)
      frame.sum.node = circuit->add({frame.sum.node, all.subspan(literals, free - literals),
                                     all.subspan(free, parts - free), all.subspan(parts)});
    notes_.resize(literals);
  }
  words_.resize(frame.words_before);
  if (frame.literal != always_true) searcher.solver.undo();
  turn(frame);
}

void Descent::turn(Frame& frame) {
  const bool is_answered = frame.only_asks && !frame.sum.count.is_zero();
  frame.stage = frame.stage == Stage::first && !is_answered ? Stage::between : Stage::done;
  frame.literal = negation(frame.literal);
}

void Descent::try_second_branch(Searcher& searcher, std::uint64_t steps) {
  Frame& frame = frames_.back();
  const Verdict verdict =
      frame.literal == always_true ? Verdict::possible : searcher.enter(frame.literal, steps);
  if (verdict == Verdict::undecided) {
    if ((steps_undecided_ += static_cast<double>(steps)) < patience_) return;
    frame.is_partial = true;
  }
  steps_undecided_ = 0;
  frame.stage = verdict == Verdict::possible ? Stage::second : Stage::done;
  if (!frame.is_open()) return;
  ++solutions_met_;
  open_branch(searcher);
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

void Descent::settle(std::size_t frame, Known known) {
  frames_.resize(frame + 1);
  Frame& settled = frames_.back();
  waiting_.resize(settled.first_waiting);
  words_.resize(settled.words_before);
  notes_.resize(settled.notes[0]);
  settled.sum = std::move(known);
  settled.stage = Stage::done;
}

// The highest, whose branch is likely the largest.
std::size_t Descent::frame_to_lend() const {
  const auto can_lend = [](const Frame& frame) {
    return frame.stage == Stage::first && !frame.lent && !frame.only_asks;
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
    if (frames_[i].literal != always_true) other.above_.push_back(frames_[i].literal);
  }
  other.witness_ = witness_;
  other.has_witness_ = has_witness_;
  const Component part = ComponentView(words_, frame.part.component).copy_to(other.words_);
  other.frames_.push_back({{part}, negation(frame.literal), Stage::between});
  return frame.lent = std::make_shared<Descent>(std::move(other));
}

void Descent::collect(Circuit* circuit) {
  Frame& frame = frames_.back();
  if (!is_waiting() || !frame.lent->is_finished()) return;
  const std::shared_ptr<Descent> other = std::exchange(frame.lent, nullptr);
  frame.sum.count += other->count();
  solutions_met_ += other->solutions_met_;
  if (other->node() != Circuit::none)
    frame.sum.node = circuit->add({.rival = frame.sum.node, .parts = std::array{other->node()}});
  frame.stage = Stage::done;
}

Amount Descent::floor(const Formula& formula) const {
  const Amount unknown(Amount::Rounded{has_witness_ ? 1.0 : 0.0, 0});
  Amount below = unknown;
  std::size_t waiting = waiting_.size();
  for (auto frame = frames_.rbegin(); frame != frames_.rend(); ++frame) {
    below *= frame->is_open() ? frame->product : Amount();
    for (; frame->is_open() && waiting > frame->first_waiting; --waiting) {
      below *= unknown;
      for (const SetWord word : ComponentView(words_, waiting_[waiting - 1].component).variables)
        for_members(word, [&](int v) { below *= formula.weight(witness_[v]); });
    }
    below += frame->sum.count;
    if (frame->lent) below += frame->lent->floor(formula);
  }
  return below;
}

}  // namespace reckon
