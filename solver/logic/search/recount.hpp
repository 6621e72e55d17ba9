// Marginals and draws where the search has counted, but its circuit did not fit. They count again
// under conditions. The cache spares them the components that a condition leaves alone.
#pragma once

#include "logic/search/searcher.hpp"

namespace reckon {

/// For one thread at a time, and in terms of the formula's variables as they are now. Each call
/// throws Expired, at the deadline or once it has spent `work`.
class Recount {
 public:
  explicit Recount(SearchSpace& space) : searcher_(space) {}

  /// Of the variables that need them. The others are open. It goes on from where it stopped.
  Marginals marginals(double work, const Deadline& deadline);
  /// At each decision it counts both branches, and takes one by their shares.
  std::vector<int> draw(Random& random, double work, const Deadline& deadline);

  [[nodiscard]] double work_done() const {
    return work_per_step * static_cast<double>(searcher_.steps());
  }

 private:
  Amount count_branch(Literal literal, Component part, const Deadline& deadline);

  Searcher searcher_;
  double last_work_ = 0;
  std::vector<SetWord> words_;
  Marginals marginals_;
};

}  // namespace reckon
