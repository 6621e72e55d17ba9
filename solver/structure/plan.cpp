#include "structure/plan.hpp"

#include <algorithm>
#include <cassert>

namespace reckon {

TensorNetwork network_without(const FactorGraph& graph, const Scope& cutset) {
  assert(std::ranges::is_sorted(cutset));
  TensorNetwork network{{}, graph.sizes, graph.maximised.empty() ? nullptr : &graph.maximised};
  for (const LogFactor& factor : graph.factors) {
    for (const int v : factor.scope) {
      if (!std::ranges::binary_search(cutset, v)) network.scopes.add(v);
    }
    network.scopes.end_row();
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

Plan remainder_plan(const FactorGraph& graph, std::span<const int> position,
                    const std::vector<bool>& in_cutset) {
  Scope cutset;
  for (int v = 0; v < graph.variable_count(); ++v) {
    if (in_cutset[v]) cutset.push_back(v);
  }
  JoinTree joins = bucket_elimination(network_without(graph, cutset), position);
  return make_plan(graph, std::move(joins), std::move(cutset));
}

}  // namespace reckon
