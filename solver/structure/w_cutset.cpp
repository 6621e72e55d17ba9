#include "structure/w_cutset.hpp"

#include <algorithm>
#include <cassert>
#include <queue>
#include <tuple>

namespace reckon {

std::vector<bool> greedy_w_cutset(const PseudoTree& tree, int w, const Deadline& deadline) {
  const int n = static_cast<int>(tree.order.size());
  std::vector<bool> in_cutset(n, w == 0);
  if (w == 0) return in_cutset;

  // A variable's cluster is itself and its context. One inside a child's cluster needs no cover.
  std::vector<long> excess(n);
  for (int v = 0; v < n; ++v) excess[v] = std::ssize(tree.context[v]) - w;
  for (int v = 0; v < n; ++v) {
    const int parent = tree.parent[v];
    if (parent != PseudoTree::no_parent && tree.context[v].size() > tree.context[parent].size()) {
      excess[parent] = 0;
    }
  }
  std::vector<std::vector<int>> clusters_of(n);
  for (int cluster = 0; cluster < n; ++cluster) {
    if (excess[cluster] <= 0) continue;
    clusters_of[cluster].push_back(cluster);
    for (const int v : tree.context[cluster]) clusters_of[v].push_back(cluster);
  }

  // Scores only fall, so an entry that is still right when it comes up is the best.
  std::priority_queue<std::tuple<std::size_t, int, int>> queue;
  for (int v = 0; v < n; ++v) queue.emplace(clusters_of[v].size(), tree.position[v], v);
  while (!queue.empty() && std::get<0>(queue.top()) > 0) {
    deadline.check();
    const auto [score, position, v] = queue.top();
    queue.pop();
    if (std::erase_if(clusters_of[v], [&](int cluster) { return excess[cluster] <= 0; }) > 0) {
      queue.emplace(clusters_of[v].size(), position, v);
      continue;
    }
    in_cutset[v] = true;
    for (const int cluster : clusters_of[v]) --excess[cluster];
  }
  assert(std::ranges::all_of(excess, [](long left) { return left <= 0; }));
  return in_cutset;
}

PseudoTree with_cutset_on_top(const PrimalGraph& graph, const PseudoTree& tree,
                              const std::vector<bool>& in_cutset, Random& random,
                              const Deadline& deadline) {
  Order remainder = tree.order;
  std::erase_if(remainder, [&](int v) { return in_cutset[v]; });
  if (remainder.empty() || remainder.size() == tree.order.size()) return tree;
  Order order = min_fill_order(graph, random, deadline, remainder);
  assert(std::ranges::is_partitioned(order, [&](int v) { return !in_cutset[v]; }));
  return {graph, std::move(order), deadline};
}

}  // namespace reckon
