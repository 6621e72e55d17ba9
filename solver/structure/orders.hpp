// Orders for sampling. There the width matters less than that each variable comes soon after those
// that it depends on, so that its weight is known early.
#pragma once

#include "structure/plan.hpp"
#include "structure/pseudo_tree.hpp"

namespace reckon {

enum class Sweep {
  as_numbered,    ///< Files often list variables row by row, or parents first.
  breadth_first,  ///< From one end of the graph, which keeps the frontier of a lattice narrow.
  most_linked,    ///< Next, the variable with most sampled neighbours, so conflicts show early.
};

/// For the summary.
const char* sweep_name(Sweep sweep);

/// All the variables, as the sweep meets them.
Order plain_sweep(const PrimalGraph& graph, Sweep sweep);

/// First eliminates, as `tree` does, the subtrees whose buckets have at most `easy_entries`. The
/// other variables are sampled in the order of the sweep.
Order sweep_order(const FactorGraph& graph, const PseudoTree& tree, double easy_entries,
                  Sweep sweep);

/// The order in which a tree of joins sums the variables out.
Order order_of(const FactorGraph& graph, const JoinTree& tree);

}  // namespace reckon
