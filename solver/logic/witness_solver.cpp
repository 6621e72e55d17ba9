#include "logic/witness_solver.hpp"

#include <algorithm>
#include <cassert>
#include <tuple>
#include <utility>

namespace reckon {
namespace {

constexpr int not_queued = -1;

// 1, 1, 2, 1, 1, 2, 4, ... (Luby, Sinclair and Zuckerman 1993), by Knuth's reluctant doubling.
struct Luby {
  long u = 1, v = 1;
  long next() {
    const long term = v;
    v = (u & -u) == v ? (++u, 1) : 2 * v;
    return term;
  }
};

}  // namespace

WitnessSolver::WitnessSolver(std::span<const Clause> clauses, Witness witness)
    : propagator_(static_cast<int>(witness.size()), clauses),
      witness_(std::move(witness)),
      starts_of_(2 * witness_.size()),
      activity_(witness_.size(), 0),
      phase_(witness_.size(), no_literal),
      place_(witness_.size(), not_queued) {
  for (const Clause& clause : clauses) index(clause);
}

// Propagation alone keeps a clause of two from breaking.
void WitnessSolver::index(const Clause& clause) {
  if (clause.size() <= 2) return;
  for (const Literal l : clause) starts_of_[l].push_back(static_cast<int>(literals_.size()));
  literals_.insert(literals_.end(), clause.begin(), clause.end());
  literals_.push_back(no_literal);
}

void WitnessSolver::add(const Clause& clause) {
  index(clause);
  propagator_.add(clause);
}

void WitnessSolver::follow(int variable) {
  [[maybe_unused]] const bool is_consistent = propagator_.decide(witness_[variable]);
  assert(is_consistent);
}

Verdict WitnessSolver::assume(Literal literal) {
  if (propagator_.decide(literal)) return Verdict::possible;
  undo();
  return Verdict::impossible;
}

void WitnessSolver::go_back_to(int level) {
  [[maybe_unused]] const bool is_consistent =
      level == propagator_.level() || propagator_.go_back_to(level);
  assert(is_consistent);
}

Verdict WitnessSolver::attempt(Literal literal, std::uint64_t steps) {
  changed_.clear();
  if (propagator_.is_false(literal)) return Verdict::impossible;
  if (is_true_in(witness_, literal)) {
    follow(variable_of(literal));
    return Verdict::possible;
  }
  // A question that is asked again goes on with its queue.
  if (std::exchange(undecided_, literal) != literal) clear_queue();
  for (const int variable : met_) enqueue(variable);
  base_ = propagator_.level() + 1;
  scan_ = {propagator_.trail().size(), 0};
  scans_.clear();
  const Verdict verdict = settle(this->steps() + steps);
  if (verdict != Verdict::undecided) undecided_ = no_literal;
  if (verdict == Verdict::possible) {
    for (const Literal now : propagator_.trail_above(base_ - 1)) {
      if (std::exchange(witness_[variable_of(now)], now) != now)
        changed_.push_back(variable_of(now));
    }
  }
  go_back_to(verdict == Verdict::possible ? base_ : base_ - 1);
  return verdict;
}

bool WitnessSolver::attempt(Literal literal, const Deadline& deadline) {
  constexpr std::uint64_t steps_per_try = 1'000'000;
  for (;; deadline.check()) {
    const Verdict verdict = attempt(literal, steps_per_try);
    if (verdict != Verdict::undecided) return verdict == Verdict::possible;
  }
}

Verdict WitnessSolver::settle(std::uint64_t last_step) {
  constexpr long conflicts_per_restart = 300;
  constexpr double decay = 0.99;  // following the latest conflicts against a steady order
  Luby luby;
  long until_restart = conflicts_per_restart * luby.next();
  for (bool is_consistent = propagator_.decide(undecided_);;) {
    if (!is_consistent) {
      const Propagator::Lesson lesson = propagator_.learn();
      for (const int variable : lesson.involved) bump(variable);
      bump_ /= decay;
      if (propagator_.level() == base_) return Verdict::impossible;
      const bool restarts = --until_restart == 0;
      if (restarts) until_restart = conflicts_per_restart * luby.next();
      is_consistent = jump_back(restarts ? base_ : std::max(lesson.level, base_));
      if (is_consistent && steps() > last_step) return Verdict::undecided;
      continue;
    }
    Literal next = most_active();
    if (next == no_literal) next = next_repair();
    if (next == no_literal) return Verdict::possible;
    scans_.push_back(scan_);
    is_consistent = propagator_.decide(next);
  }
}

bool WitnessSolver::jump_back(int level) {
  for (const Literal literal : propagator_.trail_above(level)) {
    const int variable = variable_of(literal);
    if (phase_[variable] == no_literal) continue;
    phase_[variable] = literal;
    enqueue(variable);
  }
  scan_ = scans_[level - base_];
  scans_.resize(level - base_);
  return propagator_.go_back_to(level);
}

// The trail and the rest of the witness can break only clauses that have lost a literal of it.
Literal WitnessSolver::next_repair() {
  const std::span<const Literal> trail = propagator_.trail();
  for (; scan_.literal < trail.size(); scan_ = {scan_.literal + 1, 0}) {
    const Literal lost = negation(trail[scan_.literal]);
    if (!is_true_in(witness_, lost)) continue;
    const std::vector<int>& starts = starts_of_[lost];
    for (; scan_.clause < starts.size(); ++scan_.clause) {
      const Literal* const clause = &literals_[starts[scan_.clause]];
      const Literal* at = clause;
      for (; *at != no_literal; ++at) {
        if (propagator_.is_false(*at)) continue;
        if (propagator_.is_true(*at) || is_true_in(witness_, *at)) break;
      }
      steps_ += 3 + (at - clause) / 4;
      if (*at == no_literal) return gentlest({clause, at});
    }
  }
  return no_literal;
}

// A repair that forces no further change ends the cascade, so those changes come before activity.
Literal WitnessSolver::gentlest(std::span<const Literal> broken) {
  Literal best = no_literal;
  std::pair<long, double> least;
  for (const Literal literal : broken) {
    if (propagator_.is_false(literal)) continue;
    const std::span<const Literal> implied = propagator_.implied_by(literal);
    const long changes = std::ranges::count_if(implied, [&](Literal next) {
      return !is_true_in(witness_, next) && propagator_.is_free(next);
    });
    steps_ += implied.size() / 2;
    const std::pair harm(changes, -activity_[variable_of(literal)]);
    if (best == no_literal || harm < least) std::tie(best, least) = std::pair(literal, harm);
  }
  assert(best != no_literal);
  return best;
}

Literal WitnessSolver::most_active() {
  while (!heap_.empty()) {
    const int top = heap_.front();
    const int last = heap_.back();
    heap_.pop_back();
    std::size_t place = 0;
    for (std::size_t child = 1; child < heap_.size(); child = 2 * place + 1) {
      if (child + 1 < heap_.size() && activity_[heap_[child + 1]] > activity_[heap_[child]])
        ++child;
      place_[heap_[place] = heap_[child]] = static_cast<int>(place);
      place = child;
    }
    if (!heap_.empty()) sift_up(place, last);
    place_[top] = not_queued;
    steps_ += 8;
    if (propagator_.is_free(positive(top))) return phase_[top];
  }
  return no_literal;
}

void WitnessSolver::sift_up(std::size_t place, int variable) {
  for (; place > 0 && activity_[heap_[(place - 1) / 2]] < activity_[variable];
       place = (place - 1) / 2) {
    place_[heap_[place] = heap_[(place - 1) / 2]] = static_cast<int>(place);
  }
  place_[heap_[place] = variable] = static_cast<int>(place);
}

void WitnessSolver::enqueue(int variable) {
  if (place_[variable] != not_queued) return;
  heap_.push_back(variable);
  sift_up(heap_.size() - 1, variable);
}

void WitnessSolver::bump(int variable) {
  constexpr double highest = 1e100;
  if (bump_ > highest) {
    for (double& activity : activity_) activity /= highest;
    bump_ /= highest;
  }
  activity_[variable] += bump_;
  if (phase_[variable] == no_literal) {
    phase_[variable] = witness_[variable];
    met_.push_back(variable);
  }
  if (place_[variable] != not_queued) sift_up(place_[variable], variable);
}

void WitnessSolver::clear_queue() {
  for (const int variable : met_) {
    phase_[variable] = no_literal;
    place_[variable] = not_queued;
  }
  met_.clear();
  heap_.clear();
}

}  // namespace reckon
