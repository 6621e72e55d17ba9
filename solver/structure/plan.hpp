#pragma once

#include "model/factor_graph.hpp"
#include "structure/join_tree.hpp"

namespace reckon {

/// How to find Z exactly: for each assignment to the cutset, run the tree. For the likeliest
/// assignment, only maximised variables are in the cutset.
struct Plan {
  JoinTree tree;  ///< Over the graph's factors.
  Scope cutset;
  double assignments = 1;
  TreeCost cost;  ///< For one assignment.

  [[nodiscard]] double work() const { return assignments * cost.work; }
  auto fields() { return std::tie(tree, cutset, assignments, cost); }
};

/// The graph's factors, without the variables of `cutset`.
TensorNetwork network_without(const FactorGraph& graph, const Scope& cutset);

/// Works out the cost.
Plan make_plan(const FactorGraph& graph, JoinTree tree, Scope cutset);

/// Bucket elimination of what a cutset leaves, given each variable's position in the order.
Plan remainder_plan(const FactorGraph& graph, std::span<const int> position,
                    const std::vector<bool>& in_cutset);

}  // namespace reckon
