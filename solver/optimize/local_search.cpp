#include "optimize/local_search.hpp"

#include <utility>

namespace reckon {

LocalSearch::LocalSearch(const FactorGraph& graph, const Budget& budget)
    : graph_(graph), budget_(budget), neighbourhoods_(graph, budget) {}

std::span<const Peak> LocalSearch::peaks() const {
  return peak_search_ ? peak_search_->peaks().all() : std::span<const Peak>();
}

void LocalSearch::polish(Incumbent& best, double work) {
  if (!best.has_weight()) ask_sat_solver(best, work);
  if (!best.has_weight()) return;
  neighbourhoods_.improve(best, work);
  solver_.reset();
  clauses_.reset();
}

void LocalSearch::explore(Incumbent& best, double work) {
  constexpr double annealing_share = 0.6;
  anneal(best, annealing_share * work);
  polish(best, (1 - annealing_share) * work);
}

void LocalSearch::anneal(Incumbent& best, double work) {
  if (!peak_search_) {
    if (Conditionals::bytes(graph_) > budget_.bytes) return;
    conditionals_.emplace(graph_, budget_.deadline);
    peak_search_.emplace(*conditionals_, budget_);
  }
  const auto take_best = [&] {
    if (!peaks().empty()) best.offer(peaks().front().values, peaks().front().log_weight);
  };
  try {
    peak_search_->climb(work);
    take_best();
    if (best.has_weight() && std::exchange(log_adopted_, best.log_weight) < best.log_weight)
      peak_search_->adopt(best.values);
  } catch (const Expired&) {
    take_best();
    throw;
  }
  take_best();
}

void LocalSearch::ask_sat_solver(Incumbent& best, double work) {
  constexpr double fewest_conflicts = 1000;
  if (!clauses_) clauses_.emplace(graph_, budget_.deadline);
  if (!solver_) solver_.emplace(clauses_->boolean_count(), clauses_->all(), budget_.deadline);
  const Verdict verdict =
      solver_->solve(budget_.deadline, std::max(fewest_conflicts, work / work_per_conflict));
  if (verdict == Verdict::impossible) best.limit_above(log_zero);
  if (verdict != Verdict::possible) return;
  const std::vector<int> values = clauses_->values_in(solver_->witness());
  best.offer(values, graph_.log_weight(values));
}

}  // namespace reckon
