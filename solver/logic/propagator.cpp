#include "logic/propagator.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

namespace reckon {
namespace {

// The pruning that learnt clauses give against the time to watch them. A clause's glue is the
// number of levels in it (Audemard and Simon 2009); a given clause has none.
constexpr long conflicts_per_forgetting = 400;
constexpr double forgetting_growth = 0.2;  // a power of the times that it has forgotten
constexpr int lasting_glue = 2;
constexpr int useful_glue = 4;

constexpr int steps_per_watch = 1;
constexpr int steps_per_visit = 6;
constexpr int steps_per_assignment = 4;
constexpr int steps_per_resolved = 10;

}  // namespace

Propagator::Propagator(int variables, std::span<const Clause> clauses)
    : values_(2L * variables, 0),
      assigned_(variables / 64 + 1, 0),
      causes_(variables),
      trail_(variables),
      implied_(2L * variables),
      watches_(2L * variables),
      marks_(variables, Mark::none),
      until_forgetting_(conflicts_per_forgetting) {
  given_.reserve(clauses.size());
  for (const Clause& clause : clauses) {
    assert(!clause.empty());
    given_.push_back(store(clause, 0));
    if (clause.size() == 1 && is_free(clause[0])) assign(clause[0], by_unit);
    steps_ += steps_per_resolved * clause.size();
  }
  first_learnt_ = static_cast<int>(arena_.size());
  [[maybe_unused]] const bool is_consistent = propagate();
  assert(is_consistent);
}

// Returns the reason for its first literal.
int Propagator::store(std::span<const Literal> clause, int glue) {
  if (clause.size() == 1) return by_unit;
  if (clause.size() == 2) {
    implied_[negation(clause[0])].push_back(clause[1]);
    implied_[negation(clause[1])].push_back(clause[0]);
    return by_pair - clause[1];
  }
  const auto place = static_cast<int>(arena_.size());
  arena_.insert(arena_.end(), {static_cast<int>(clause.size()), glue, 1});
  arena_.insert(arena_.end(), clause.begin(), clause.end());
  watch(place);
  return place;
}

void Propagator::watch(int clause) {
  const std::span<Literal> literals = literals_of(clause);
  watches_[literals[0]].push_back({literals[1], clause});
  watches_[literals[1]].push_back({literals[0], clause});
}

void Propagator::add(Clause clause) {
  assert(level() == 0);
  if (std::ranges::any_of(clause, [&](Literal l) { return is_true(l); })) return;
  std::erase_if(clause, [&](Literal l) { return is_false(l); });
  assert(!clause.empty());
  store(clause, 0);
  if (clause.size() == 1) assign(clause[0], by_unit);
  [[maybe_unused]] const bool is_consistent = propagate();
  assert(is_consistent);
}

void Propagator::suspend(std::size_t index) {
  const int clause = given_[index];
  if (clause < 0) return;
  for (const Literal literal : literals_of(clause).first(2)) {
    steps_ += watches_[literal].size();
    std::erase_if(watches_[literal], [&](Watch watch) { return watch.clause == clause; });
  }
}

void Propagator::restore(std::size_t index) {
  if (given_[index] >= 0) watch(given_[index]);
}

std::span<const Literal> Propagator::trail_above(int level) const {
  return trail().subspan(level < this->level() ? level_starts_[level] : trail_size_);
}

inline void Propagator::assign(Literal literal, int reason) {
  assert(is_free(literal));
  const auto variable = static_cast<unsigned>(variable_of(literal));
  causes_[variable] = {level(), reason};
  assigned_[variable / 64] |= std::uint64_t{1} << variable % 64;
  trail_[trail_size_++] = literal;
  values_[literal] = 1;
  values_[negation(literal)] = -1;
}

bool Propagator::decide(Literal literal) {
  level_starts_.push_back(trail_size_);
  if (!is_true(literal)) assign(literal, by_decision);
  return propagate();
}

bool Propagator::go_back_to(int level) {
  assert(level < this->level());
  signed char* const values = values_.data();
  std::uint64_t* const assigned = assigned_.data();
  for (const Literal literal : trail_above(level)) {
    const auto variable = static_cast<unsigned>(variable_of(literal));
    values[literal] = values[negation(literal)] = 0;
    assigned[variable / 64] &= ~(std::uint64_t{1} << variable % 64);
  }
  propagated_ = trail_size_ = level_starts_[level];
  level_starts_.resize(level);
  return late_.empty() || set_late_literals();
}

// They are in the order of the trail, so those that were just undone are last. Only the newest, if
// it was just learnt, can contradict another.
bool Propagator::set_late_literals() {
  auto undone = late_.end();
  while (undone != late_.begin() && is_free(undone[-1].literal)) --undone;
  auto kept = undone;
  bool is_consistent = true;
  for (; undone != late_.end(); ++undone) {
    if (undone->cause.level > level()) continue;
    is_consistent = is_free(undone->literal);
    if (!is_consistent) break;
    assign(undone->literal, undone->cause.reason);
    if (undone->cause.level < level()) *kept++ = *undone;
  }
  late_.erase(kept, late_.end());
  if (!is_consistent) {
    conflict_ = learnt_;
    return false;
  }
  if (until_forgetting_ <= 0) forget();
  return propagate();
}

bool Propagator::propagate() {
  const signed char* const values = values_.data();
  // Clauses of two go first: they are cheaper, and give shorter reasons.
  for (std::size_t paired = propagated_; propagated_ < trail_size_;) {
    while (paired < trail_size_) {
      const Literal literal = trail_[paired++];
      steps_ += steps_per_assignment + implied_[literal].size() / 2;
      for (const Literal next : implied_[literal]) {
        if (values[next] > 0) continue;
        if (values[next] < 0) {
          conflict_ = {negation(literal), next};
          return false;
        }
        assign(next, by_pair - negation(literal));
      }
    }
    if (!visit_watches(negation(trail_[propagated_++]))) return false;
  }
  return true;
}

// Two watched literals (Moskewicz and others 2001).
inline bool Propagator::visit_watches(Literal falsified) {
  const signed char* const values = values_.data();
  int* const arena = arena_.data();
  std::vector<Watch>& watches = watches_[falsified];
  steps_ += steps_per_watch * watches.size();
  Watch* const first = watches.data();
  Watch* end = first + watches.size();
  bool is_consistent = true;
  for (Watch* watch = first; watch != end;) {
    if (values[watch->blocker] > 0) {
      ++watch;
      continue;
    }
    Literal* const literals = arena + watch->clause + header_size;
    const Literal other = literals[0] ^ literals[1] ^ falsified;
    watch->blocker = other;
    steps_ += steps_per_visit;
    if (values[other] > 0) {
      ++watch;
      continue;
    }
    Literal* const last = literals + arena[watch->clause + size_at];
    Literal* open = literals + 2;
    while (open != last && values[*open] < 0) ++open;
    steps_ += (open - literals) / 8;
    if (open != last && values[*open] > 0) {
      watch++->blocker = *open;
    } else if (open != last) {
      literals[0] = other;
      literals[1] = std::exchange(*open, falsified);
      watches_[literals[1]].push_back(*watch);
      *watch = *--end;
    } else if (values[other] == 0) {
      assign(other, watch++->clause);
    } else {
      conflict_.assign(literals, last);
      arena[watch->clause + used_at] = 1;
      is_consistent = false;
      break;
    }
  }
  watches.resize(end - first);
  return is_consistent;
}

// Whether the test holds for each false literal that forced a variable.
template <class Test>
bool Propagator::all_causes(int variable, Test test) {
  const int reason = causes_[variable].reason;
  assert(reason != by_decision);
  if (reason < 0) return reason == by_unit || test(by_pair - reason);
  for (const Literal literal : literals_of(reason)) {
    if (variable_of(literal) != variable && !test(literal)) return false;
  }
  return true;
}

// Resolves until one literal of this level is left, and puts it first: the first unique implication
// point (Zhang and others 2001).
void Propagator::resolve_conflict() {
  learnt_.assign(1, 0);
  involved_.clear();
  int open = 0;
  const auto meet = [&](Literal literal) {
    const int variable = variable_of(literal);
    const Cause cause = causes_[variable];
    if (marks_[variable] != Mark::none || cause.level == 0) return true;
    marks_[variable] = Mark::seen;
    involved_.push_back(variable);
    cause.level == level() ? void(++open) : learnt_.push_back(literal);
    return true;
  };
  std::ranges::for_each(conflict_, meet);
  assert(open > 0);
  for (std::size_t i = trail_size_;;) {
    const int variable = variable_of(trail_[--i]);
    if (marks_[variable] == Mark::none) continue;
    learnt_[0] = negation(trail_[i]);
    if (--open == 0) return;
    if (causes_[variable].reason >= 0) arena_[causes_[variable].reason + used_at] = 1;
    all_causes(variable, meet);
  }
}

// Whether the clause's other literals imply this one (Sorensson and Biere 2009).
bool Propagator::is_redundant(int variable, int depth) {
  constexpr int deepest = 100;  // of the recursion
  const Cause cause = causes_[variable];
  const Mark mark = marks_[variable];
  if (cause.level == 0 || cause.reason == by_unit) return true;
  if (depth > 0 && mark != Mark::none) return mark != Mark::needed;
  if (cause.reason == by_decision || level_is_in_clause_[cause.level] == 0 || depth > deepest)
    return false;
  const bool follows =
      all_causes(variable, [&](Literal l) { return is_redundant(variable_of(l), depth + 1); });
  if (depth > 0) {
    marks_[variable] = follows ? Mark::redundant : Mark::needed;
    marked_.push_back(variable);
  }
  return follows;
}

Propagator::Lesson Propagator::learn() {
  assert(level() > 0);
  resolve_conflict();
  const auto level_of = [&](Literal literal) { return causes_[variable_of(literal)].level; };
  if (std::ssize(level_is_in_clause_) <= level()) level_is_in_clause_.resize(2L * level(), 0);
  const auto rest = learnt_.begin() + 1;
  std::for_each(rest, learnt_.end(), [&](Literal l) { level_is_in_clause_[level_of(l)] = 1; });
  learnt_.erase(std::remove_if(rest, learnt_.end(),
                               [&](Literal l) { return is_redundant(variable_of(l), 0); }),
                learnt_.end());

  int glue = 1;
  for (std::size_t i = 1; i < learnt_.size(); ++i) {
    glue += std::exchange(level_is_in_clause_[level_of(learnt_[i])], 0);
    if (level_of(learnt_[i]) > level_of(learnt_[1])) std::swap(learnt_[1], learnt_[i]);
  }
  for (const int variable : involved_) {
    marks_[variable] = Mark::none;
    level_is_in_clause_[causes_[variable].level] = 0;
  }
  for (const int variable : marked_) marks_[variable] = Mark::none;
  steps_ += steps_per_resolved * (involved_.size() + marked_.size());
  marked_.clear();

  const int unit_level = learnt_.size() == 1 ? 0 : level_of(learnt_[1]);
  late_.push_back({learnt_[0], {unit_level, store(learnt_, glue)}});
  --until_forgetting_;
  return {unit_level, involved_};
}

// Drops the worse half of the learnt clauses that are no reason now, and closes up the arena.
void Propagator::forget() {
  until_forgetting_ =
      std::lround(conflicts_per_forgetting *
                  std::pow(static_cast<double>(++times_forgotten_), forgetting_growth));
  constexpr int is_reason = 2;
  constexpr int dropped = -1;
  const auto for_learnt_reasons = [&](auto body) {
    for (const Literal literal : trail()) {
      int& reason = causes_[variable_of(literal)].reason;
      if (reason >= first_learnt_) body(reason);
    }
  };
  for_learnt_reasons([&](int reason) { arena_[reason + used_at] = is_reason; });
  const auto next = [&](int clause) { return clause + header_size + arena_[clause + size_at]; };
  const auto end = static_cast<int>(arena_.size());
  std::vector<std::tuple<int, int, int, int>> ranked;
  for (int clause = first_learnt_; clause < end; clause = next(clause)) {
    const int glue = arena_[clause + glue_at];
    const int used = std::exchange(arena_[clause + used_at], 0);
    if (used != is_reason && glue > (used != 0 ? useful_glue : lasting_glue))
      ranked.emplace_back(-used, glue, arena_[clause + size_at], clause);
  }
  std::ranges::sort(ranked);
  for (std::size_t i = ranked.size() / 2; i < ranked.size(); ++i)
    arena_[std::get<3>(ranked[i]) + used_at] = dropped;

  // The old arena's headers say where each clause has gone.
  std::vector<int> fresh(arena_.begin(), arena_.begin() + first_learnt_);
  fresh.reserve(arena_.size());
  for (int clause = first_learnt_; clause < end; clause = next(clause)) {
    if (arena_[clause + used_at] == dropped) continue;
    const auto place = static_cast<int>(fresh.size());
    fresh.insert(fresh.end(), arena_.begin() + clause, arena_.begin() + next(clause));
    arena_[clause + used_at] = place;
  }
  const auto move = [&](int& clause) {
    if (clause >= first_learnt_) clause = arena_[clause + used_at];
  };
  for_learnt_reasons(move);
  for (Implication& implication : late_) move(implication.cause.reason);
  for (std::vector<Watch>& watches : watches_) {
    for (Watch& watch : watches) move(watch.clause);
    std::erase_if(watches, [](Watch watch) { return watch.clause == dropped; });
  }
  arena_ = std::move(fresh);
}

}  // namespace reckon
