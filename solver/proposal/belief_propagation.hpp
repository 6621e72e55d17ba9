#pragma once

#include "engine/findings.hpp"
#include "model/factor_graph.hpp"

namespace reckon {

/// The Bethe approximation to Z, and the beliefs, from loopy belief propagation (Yedidia, Freeman
/// and Weiss 2005). It is close on a tree, and elsewhere neither a bound nor unbiased, but it needs
/// no assignment with weight. At the deadline it answers from the messages that it has.
Counted propagate_beliefs(const FactorGraph& graph, const Deadline& deadline);

/// The same product, with weight moved between each variable's factors until their messages to it
/// are alike. What is light under some of the factors is then light under all, as far as belief
/// propagation can tell in about this much work.
FactorGraph balanced(const FactorGraph& graph, double work, const Deadline& deadline);

}  // namespace reckon
