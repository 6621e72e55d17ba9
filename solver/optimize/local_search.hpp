#pragma once

#include "logic/clauses.hpp"
#include "logic/sat_solver.hpp"
#include "optimize/neighbourhood_search.hpp"
#include "optimize/peak_search.hpp"

namespace reckon {

/// The engine that finds heavy assignments, for a graph whose variables are all maximised: a SAT
/// solver for the first, annealing and recombination for new ones, and windows to improve the best.
class LocalSearch {
 public:
  /// `graph` must outlive this. No scope may be empty.
  LocalSearch(const FactorGraph& graph, const Budget& budget);

  /// Each goes on from where it stopped, for about this much work. They throw Expired.
  void polish(Incumbent& best, double work);
  void explore(Incumbent& best, double work);

  /// The other good assignments that it has met.
  [[nodiscard]] std::span<const Peak> peaks() const;

 private:
  void anneal(Incumbent& best, double work);
  void ask_sat_solver(Incumbent& best, double work);

  const FactorGraph& graph_;
  Budget budget_;
  NeighbourhoodSearch neighbourhoods_;
  std::optional<Conditionals> conditionals_;
  std::optional<PeakSearch> peak_search_;
  std::optional<Clauses> clauses_;
  std::optional<SatSolver> solver_;
  double log_adopted_ = log_zero;
};

}  // namespace reckon
