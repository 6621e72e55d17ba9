#pragma once

#include "structure/pseudo_tree.hpp"

namespace reckon {

/// Variables whose removal leaves an induced width of at most w along the tree's order (Gogate and
/// Dechter 2010, Definition 2), by greedy set cover over the tree's clusters (Bidyuk and Dechter
/// 2004). The 0-cutset is every variable.
std::vector<bool> greedy_w_cutset(const PseudoTree& tree, int w, const Deadline& deadline = {});

/// A pseudo tree with the cutset on top, where it forms the start pseudo tree (Gogate and Dechter
/// 2010, Definition 4). Below it, the remainder keeps the order of `tree`, and so its width.
PseudoTree with_cutset_on_top(const PrimalGraph& graph, const PseudoTree& tree,
                              const std::vector<bool>& in_cutset, Random& random,
                              const Deadline& deadline = {});

}  // namespace reckon
