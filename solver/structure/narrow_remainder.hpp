#pragma once

#include "structure/min_fill.hpp"
#include "structure/plan.hpp"

namespace reckon {

struct NarrowRemainder {
  std::vector<bool> in_cutset;
  std::vector<int> position;  ///< Of each variable, in the order of elimination.
};

/// A remainder with buckets of at most `most_entries`. It eliminates by least degree, and
/// where that is stuck, puts into the cutset the variable with most neighbours for its `price`.
NarrowRemainder narrow_remainder(const FactorGraph& graph, const PrimalGraph& primal,
                                 double most_entries, std::span<const double> prices,
                                 Random& random, const Deadline& deadline);

}  // namespace reckon
