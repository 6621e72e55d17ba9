// Mini-bucket elimination for the maximum (Dechter and Rish 2003), where the mini-buckets of a
// variable first agree on its max-marginal (Ihler, Flerova, Dechter and Otten 2012).
#pragma once

#include "exact/table.hpp"
#include "structure/mini_buckets.hpp"

namespace reckon {

/// Tables of logarithms, with their axes in the pseudo tree's order from the root down. So the
/// fastest is the variable in whose bucket the table lies.
struct MaxMessages {
  std::vector<Table> factors;
  std::vector<Table> messages;  ///< By mini-bucket.
  double log_ceiling = 0;       ///< With the graph's constant.
};

MaxMessages pass_max_messages(const FactorGraph& graph, const PseudoTree& tree,
                              const MiniBuckets& buckets, const Deadline& deadline);

/// The largest mini-buckets whose messages fit these limits, or else the smallest.
MiniBuckets mini_buckets_within(const FactorGraph& graph, const PseudoTree& tree, double work,
                                double bytes, const Deadline& deadline);

}  // namespace reckon
