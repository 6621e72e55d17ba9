#pragma once

#include "core/random.hpp"
#include "model/factor_graph.hpp"

namespace reckon {

/// Improves `best` with parts of up to 32 other assignments, and never makes it worse. Neighbouring
/// variables that differ from it in the same ones form a block, which keeps its values or changes
/// them all, and the best choice for the blocks is found exactly as far as they are narrow. This is
/// the renormalisation of Houdayer and Martin (1999), for any factors. Returns the work done.
double recombine(const FactorGraph& graph, std::span<const std::vector<int>> others,
                 std::span<int> best, Random& random, const Deadline& deadline);

/// The same with one other, where each variable by itself takes either's value. `best` must have
/// weight.
double cross(const FactorGraph& graph, std::span<const int> other, std::span<int> best,
             Random& random, const Deadline& deadline);

}  // namespace reckon
