#include "structure/pseudo_tree.hpp"

#include <algorithm>
#include <cassert>

namespace reckon {

PseudoTree::PseudoTree(const PrimalGraph& graph, Order elimination_order, const Deadline& deadline)
    : order(std::move(elimination_order)),
      position(positions_in(order)),
      parent(order.size(), no_parent),
      context(order.size()) {
  assert(std::ssize(order) == graph.size());
  const auto earlier = [&](int a, int b) { return position[a] < position[b]; };
  for (const int v : order) {
    for (const int u : graph.neighbours(v)) {
      if (earlier(v, u)) context[v].push_back(u);
    }
    std::ranges::sort(context[v], earlier);
  }
  std::vector<int> merged;
  for (const int v : order) {
    if (position[v] % 64 == 0) deadline.check();
    if (context[v].empty()) continue;
    parent[v] = context[v].front();
    assert(earlier(v, parent[v]));
    std::vector<int>& above = context[parent[v]];
    merged.clear();
    std::set_union(above.begin(), above.end(), context[v].begin() + 1, context[v].end(),
                   std::back_inserter(merged), earlier);
    above = merged;
  }
}

int PseudoTree::induced_width() const {
  std::size_t width = 0;
  for (const std::vector<int>& variables : context) width = std::max(width, variables.size());
  return static_cast<int>(width);
}

int PseudoTree::height() const {
  std::vector<int> below(order.size(), 1);
  int tallest = 0;
  for (const int v : order) {
    if (parent[v] != no_parent) below[parent[v]] = std::max(below[parent[v]], below[v] + 1);
    tallest = std::max(tallest, below[v]);
  }
  return tallest;
}

int PseudoTree::bucket_of(std::span<const int> scope) const {
  assert(!scope.empty());
  return std::ranges::min(scope, {}, [&](int v) { return position[v]; });
}

std::vector<std::vector<int>> PseudoTree::buckets(const FactorGraph& graph) const {
  std::vector<std::vector<int>> factors(order.size());
  for (int i = 0; i < std::ssize(graph.factors); ++i) {
    factors[bucket_of(graph.factors[i].scope)].push_back(i);
  }
  return factors;
}

}  // namespace reckon
