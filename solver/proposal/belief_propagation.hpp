#pragma once

#include "engine/findings.hpp"
#include "model/factor_graph.hpp"

namespace reckon {

/// The Bethe approximation to Z, and the beliefs, from loopy belief propagation (Yedidia, Freeman
/// and Weiss 2005). It is close on a tree, and elsewhere neither a bound nor unbiased, but it needs
/// no assignment with weight. At the deadline it answers from the messages that it has.
Counted propagate_beliefs(const FactorGraph& graph, const Deadline& deadline);

}  // namespace reckon
