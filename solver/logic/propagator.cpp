#include "logic/propagator.hpp"

#include <algorithm>
#include <cassert>

namespace reckon {
namespace {

// Activities halve this often: following the latest conflicts against a steady order of branching.
constexpr long conflicts_per_decay = 128;
// The pruning that learnt clauses give against the time to watch them. One goes when its length
// times the cleanings that it has been idle for passes the limit.
constexpr long conflicts_per_cleaning = 4096;
constexpr int most_idle_length = 32;
// Time, where a step is a look at a clause of two.
constexpr int steps_per_watch = 3;
constexpr int steps_per_resolved = 20;

}  // namespace

Propagator::Propagator(int variables, std::span<const int> clauses)
    : implied_(2L * variables),
      watches_(2L * variables),
      true_(2L * variables, 0),
      seen_(variables, 0),
      level_(variables, 0),
      reason_(variables, no_reason),
      activity_(variables, 0) {
  std::vector<Literal> clause;
  for (const int literal : clauses) {
    if (literal != 0) {
      clause.push_back(from_dimacs(literal));
      continue;
    }
    has_empty_clause_ = has_empty_clause_ || clause.empty();
    if (clause.size() == 1) units_.push_back(clause[0]);
    if (clause.size() == 2) {
      implied_[clause[0] ^ 1].push_back(clause[1]);
      implied_[clause[1] ^ 1].push_back(clause[0]);
    }
    if (clause.size() > 2) add_watched(long_.emplace_back(clause));
    clause.clear();
  }
}

int Propagator::add_watched(std::vector<Literal> literals) {
  assert(literals.size() >= 2);
  if (free_slots_.empty()) {
    free_slots_.push_back(static_cast<int>(clauses_.size()));
    clauses_.emplace_back();
  }
  const int index = free_slots_.back();
  free_slots_.pop_back();
  watches_[literals[0]].push_back({index, literals[1]});
  watches_[literals[1]].push_back({index, literals[0]});
  clauses_[index] = {std::move(literals), conflicts_};
  return index;
}

void Propagator::assign(Literal literal, int reason) {
  assert(is_free(literal / 2));
  true_[literal] = 1;
  level_[literal / 2] = static_cast<int>(level_starts_.size());
  reason_[literal / 2] = reason;
  trail_.push_back(literal);
}

bool Propagator::start() {
  for (const Literal unit : units_) {
    if (is_true(unit ^ 1)) return false;
    if (!is_true(unit)) assign(unit, no_reason);
  }
  units_.clear();
  return !has_empty_clause_ && propagate();
}

bool Propagator::decide(Literal literal) {
  level_starts_.push_back(trail_.size());
  assign(literal, no_reason);
  for (const Literal unit : units_) {
    if (is_true(unit ^ 1)) return false;
    if (!is_true(unit)) assign(unit, no_reason);
    level_[unit / 2] = 0;  // it holds whatever was decided
  }
  if (assert_learnt() && propagate()) return true;
  learn();
  return false;
}

void Propagator::undo() {
  assert(!level_starts_.empty());
  for (; trail_.size() > level_starts_.back(); trail_.pop_back()) true_[trail_.back()] = 0;
  level_starts_.pop_back();
  propagated_ = trail_.size();
}

// A clause stays pending while its second watch is false, which is while it would have been
// asserted had the search jumped back.
bool Propagator::assert_learnt() {
  std::erase_if(pending_, [&](int index) { return !is_true(clauses_[index].literals[1] ^ 1); });
  for (const int index : pending_) {
    const std::vector<Literal>& literals = clauses_[index].literals;
    if (is_true(literals[0])) continue;
    if (!std::all_of(literals.begin() + 1, literals.end(),
                     [&](Literal l) { return is_true(l ^ 1); })) {
      continue;
    }
    if (is_true(literals[0] ^ 1)) {
      conflict_ = literals;
      return false;
    }
    assign(literals[0], index);
  }
  return true;
}

bool Propagator::propagate() {
  while (propagated_ < trail_.size()) {
    const Literal literal = trail_[propagated_++];
    steps_ += static_cast<double>(implied_[literal].size() +
                                  steps_per_watch * watches_[literal ^ 1].size());
    for (const Literal next : implied_[literal]) {
      if (is_true(next ^ 1)) {
        conflict_ = {literal ^ 1, next};
        return false;
      }
      if (!is_true(next)) assign(next, -2 - literal);
    }
    if (!visit_watches(literal ^ 1)) return false;
  }
  return true;
}

// Two watched literals (Moskewicz and others 2001).
bool Propagator::visit_watches(Literal falsified) {
  std::vector<Watch>& watches = watches_[falsified];
  for (std::size_t i = watches.size(); i-- > 0;) {
    Watch& watch = watches[i];
    if (is_true(watch.blocker)) continue;
    std::vector<Literal>& literals = clauses_[watch.clause].literals;
    if (literals[0] == falsified) std::swap(literals[0], literals[1]);
    watch.blocker = literals[0];
    if (is_true(literals[0])) continue;
    const auto other = std::find_if(literals.begin() + 2, literals.end(),
                                    [&](Literal l) { return !is_true(l ^ 1); });
    if (other != literals.end()) {
      std::swap(literals[1], *other);
      watches_[literals[1]].push_back(watch);
      watch = watches.back();
      watches.pop_back();
    } else if (is_true(literals[0] ^ 1)) {
      conflict_ = literals;
      return false;
    } else {
      assign(literals[0], watch.clause);
    }
  }
  return true;
}

// The false literals that forced a variable.
template <class Body>
void Propagator::for_causes(int variable, Body body) {
  const int reason = reason_[variable];
  assert(reason != no_reason);
  if (reason < no_reason) return body((-2 - reason) ^ 1);
  clauses_[reason].last_used = conflicts_;
  for (const Literal literal : clauses_[reason].literals) {
    if (literal / 2 != variable) body(literal);
  }
}

// Resolves the conflict until one literal of this level is left: the first unique implication point
// (Zhang and others 2001).
void Propagator::learn() {
  const auto level = static_cast<int>(level_starts_.size());
  std::vector<Literal> learnt;
  std::vector<int> met;
  int open = 0;
  const auto meet = [&](Literal literal) {
    const int variable = literal / 2;
    if (seen_[variable] != 0 || level_[variable] == 0) return;
    seen_[variable] = 1;
    met.push_back(variable);
    activity_[variable] += 1;
    if (level_[variable] == level) {
      ++open;
    } else {
      learnt.push_back(literal);
    }
  };
  for (const Literal literal : conflict_) meet(literal);
  for (std::size_t i = trail_.size(); open > 0;) {
    const Literal literal = trail_[--i];
    if (seen_[literal / 2] == 0) continue;
    if (--open == 0) {
      learnt.push_back(literal ^ 1);
    } else {
      for_causes(literal / 2, meet);
    }
  }
  std::erase_if(learnt, [&](Literal literal) {
    if (reason_[literal / 2] == no_reason || level_[literal / 2] == level) return false;
    bool follows = true;
    for_causes(literal / 2, [&](Literal cause) {
      follows = follows && (seen_[cause / 2] != 0 || level_[cause / 2] == 0);
    });
    return follows;
  });
  for (const int variable : met) seen_[variable] = 0;
  steps_ += steps_per_resolved * static_cast<double>(met.size());

  std::ranges::sort(learnt, std::greater(), [&](Literal literal) { return level_[literal / 2]; });
  if (learnt.size() == 1 && std::ranges::find(units_, learnt[0]) == units_.end()) {
    units_.push_back(learnt[0]);
  }
  if (learnt.size() > 1) pending_.push_back(add_watched(std::move(learnt)));
  if (++conflicts_ % conflicts_per_decay == 0) {
    for (double& activity : activity_) activity /= 2;
  }
  if (conflicts_ % conflicts_per_cleaning == 0) forget();
}

// Drops the learnt clauses that have been idle for longest, the long ones first.
void Propagator::forget() {
  for (const Literal literal : trail_) {
    if (reason_[literal / 2] >= 0) clauses_[reason_[literal / 2]].last_used = conflicts_;
  }
  for (const int index : pending_) clauses_[index].last_used = conflicts_;
  for (auto index = static_cast<int>(long_.size()); index < std::ssize(clauses_); ++index) {
    Clause& clause = clauses_[index];
    const long idle = conflicts_ - clause.last_used;
    if (idle * std::ssize(clause.literals) <= most_idle_length * conflicts_per_cleaning) continue;
    clause.literals = {};
    free_slots_.push_back(index);
  }
  for (std::vector<Watch>& watches : watches_) {
    std::erase_if(watches,
                  [&](const Watch& watch) { return clauses_[watch.clause].literals.empty(); });
  }
}

}  // namespace reckon
