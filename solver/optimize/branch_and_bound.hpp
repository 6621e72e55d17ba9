// AND/OR branch and bound, with the mini-buckets' messages as its bound and a cache by context
// (Marinescu and Dechter 2009).
#pragma once

#include "optimize/incumbent.hpp"
#include "structure/pseudo_tree.hpp"

namespace reckon {

struct SearchLimits {
  double message_work = 0, search_work = 0, bytes = 0;
};

/// Lowers the ceiling to the mini-buckets' bound, offers the assignment that they point to, and
/// searches. If that ends within the limits, the best is proved. It takes every variable as
/// maximised.
void branch_and_bound(const FactorGraph& graph, const PseudoTree& tree, SearchLimits limits,
                      Incumbent& best, const Deadline& deadline);

}  // namespace reckon
