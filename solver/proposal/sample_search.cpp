#include "proposal/sample_search.hpp"

#include <algorithm>
#include <utility>

namespace reckon {

SampleSearch::SampleSearch(const Clauses& clauses, const Witness& some_solution)
    : clauses_(clauses),
      solver_(clauses.all(), some_solution),
      changes_(std::ranges::max(clauses.sizes())) {}

std::span<const int> SampleSearch::live_values(int variable, const Deadline& deadline) {
  live_.clear();
  attempted_ = -1;
  const int held = clauses_.value_in(solver_.witness(), variable);
  for (int x = 0; x < clauses_.sizes()[variable]; ++x) {
    changes_[x].clear();
    if (x != held) {
      take_back_attempt();
      if (!solver_.attempt(clauses_.literal(variable, x), deadline)) continue;
      for (const int boolean : solver_.changed()) changes_[x].push_back(solver_.witness()[boolean]);
      attempted_ = x;
    }
    live_.push_back(x);
  }
  return live_;
}

void SampleSearch::take_back_attempt() {
  if (attempted_ < 0) return;
  solver_.undo();
  for (const Literal literal : changes_[std::exchange(attempted_, -1)])
    solver_.set(negation(literal));
}

void SampleSearch::choose(int variable, int value) {
  if (value == attempted_) return;
  take_back_attempt();
  for (const Literal literal : changes_[value]) solver_.set(literal);
  solver_.follow(variable_of(clauses_.literal(variable, value)));
}

}  // namespace reckon
