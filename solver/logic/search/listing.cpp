#include "logic/search/listing.hpp"

namespace reckon {
namespace {

// Of sorted solutions that agree before place `from`.
Circuit::Node add_tree(std::span<const Clause> solutions, std::size_t from, Circuit::Node rival,
                       Circuit& circuit) {
  const Clause& first = solutions.front();
  const auto place =
      static_cast<std::size_t>(std::ranges::mismatch(first, solutions.back()).in1 - first.begin());
  const auto shared = std::span(first).subspan(from, place - from);
  if (solutions.size() == 1) return circuit.add({.rival = rival, .literals = shared});
  const auto agrees = [&](const Clause& other) { return other[place] == first[place]; };
  const std::size_t half = std::ranges::count_if(solutions, agrees);
  const Circuit::Node one = add_tree(solutions.first(half), place, Circuit::none, circuit);
  const Circuit::Node both = add_tree(solutions.subspan(half), place, one, circuit);
  return circuit.add({.rival = rival, .literals = shared, .parts = std::array{both}});
}

}  // namespace

Listing::Listing(const Formula& formula, const Deadline& deadline)
    : formula_(formula), solver_(formula.size(), formula.clauses, deadline) {
  take(formula.witness);
}

void Listing::take(const Witness& solution) {
  Clause& shown = solutions_.emplace_back();
  Clause any_other;
  Amount weight(1);
  for (const Literal literal : solution) {
    if (formula_.is_hidden(literal)) continue;
    shown.push_back(literal);
    any_other.push_back(negation(literal));
    weight *= formula_.weight(literal);
  }
  count_ += weight;
  solver_.add(any_other);
}

// CaDiCaL loses by each pause, so the turns grow.
double Listing::advance(double most_work, const Deadline& until, const Budget& budget) {
  constexpr double shortest_turn = 3e7;
  double work = std::min(most_work, shortest_turn + work_on_next_ / 2);
  const double start = budget.deadline.elapsed();
  Verdict verdict = Verdict::undecided;
  try {
    verdict = budget.counts_work() ? solver_.solve(until, 1 + work / work_per_conflict)
                                   : solver_.solve(until.within(work / nominal_work_rate));
  } catch (const Expired&) {
    budget.deadline.check();
  }
  if (!budget.counts_work()) work = 1 + (budget.deadline.elapsed() - start) * nominal_work_rate;
  work_on_next_ = verdict == Verdict::undecided ? work_on_next_ + work : 0;
  if (verdict == Verdict::possible) take(solver_.witness());
  is_finished_ = verdict == Verdict::impossible;
  return work;
}

Circuit::Node Listing::add_to(Circuit& circuit) {
  std::ranges::sort(solutions_);
  return add_tree(solutions_, 0, Circuit::none, circuit);
}

}  // namespace reckon
