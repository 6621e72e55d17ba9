// Large neighbourhood search: all but a window is held, and the window is maximised exactly.
#pragma once

#include "engine/budget.hpp"
#include "optimize/incumbent.hpp"
#include "optimize/windows.hpp"

namespace reckon {

/// For a graph whose variables are all maximised.
class NeighbourhoodSearch {
 public:
  /// `graph` must outlive this.
  NeighbourhoodSearch(const FactorGraph& graph, Budget budget);

  /// Improves an assignment with weight, for about this much work. The windows widen as the narrow
  /// ones stop gaining.
  void improve(Incumbent& best, double work);

 private:
  struct Moves {
    std::vector<int> values;
    double size = 0, work = 0;
    double coverage = 0;  // the variables that were free, as a share of all
  };

  void move(Windows& windows, Moves& moves, Random& random) const;

  const FactorGraph& graph_;
  Budget budget_;
  std::vector<std::vector<int>> factors_of_;
  double bucket_entries_;
  double size_ = 16;  // of a window that needs a small cutset of its own
  double idle_coverage_ = 0;
  std::uint64_t rounds_ = 0;
};

}  // namespace reckon
