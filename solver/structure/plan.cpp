#include "structure/plan.hpp"

#include <algorithm>
#include <cassert>

namespace reckon {

TensorNetwork network_without(const FactorGraph& graph, const Scope& cutset) {
  assert(std::ranges::is_sorted(cutset));
  TensorNetwork network{{}, graph.sizes};
  network.scopes.reserve(graph.factors.size());
  for (const LogFactor& factor : graph.factors) {
    std::erase_if(network.scopes.emplace_back(factor.scope),
                  [&](int v) { return std::ranges::binary_search(cutset, v); });
  }
  return network;
}

Plan make_plan(const FactorGraph& graph, JoinTree tree, Scope cutset) {
  assert(tree.leaves == std::ssize(graph.factors));
  const TensorNetwork network = network_without(graph, cutset);
  const TreeCost cost = schedule(network, tree, node_scopes(network, tree)).cost;
  const double assignments = assignment_count(cutset, graph.sizes);
  return {std::move(tree), std::move(cutset), assignments, cost};
}

}  // namespace reckon
