#pragma once

#include "core/random.hpp"
#include "structure/primal_graph.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// Variables in the order of their elimination. Sampling goes the other way.
using Order = std::vector<int>;

/// Of each variable.
std::vector<int> positions_in(const Order& order);

/// Eliminates `first` as listed, then always a variable that adds the fewest edges. Those marked
/// in `last` wait for all the others.
Order min_fill_order(const PrimalGraph& graph, Random& random, const Deadline& deadline = {},
                     std::span<const int> first = {}, const std::vector<bool>& last = {});

}  // namespace reckon
