// Independent draws from the exact posterior, down the plans that found Z.
#pragma once

#include "engine/budget.hpp"
#include "engine/goal.hpp"
#include "structure/plan.hpp"

namespace reckon {

/// A graph's components, each with a plan that has run.
struct PlannedGraph {
  struct Part {
    FactorGraph graph;
    std::vector<int> variables;  ///< In the whole.
    Plan plan;
    std::vector<double> log_terms;  ///< The sum under each assignment to the cutset.
  };

  int variables = 0;
  std::vector<Part> parts{};

  [[nodiscard]] double bytes() const;
  [[nodiscard]] double work() const;
  /// Z must not be 0. It holds the tables of one part at a time. Throws Expired.
  [[nodiscard]] Assignments draw(std::size_t count, Random& random, const Deadline& deadline) const;
};

/// The same for many batches, between which the workers keep their tables if those fit.
ExactDraws posterior_draws(PlannedGraph planned, const Budget& budget);

}  // namespace reckon
