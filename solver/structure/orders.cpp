#include "structure/orders.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <tuple>

namespace reckon {
namespace {

// Appends the unseen variables that `start` reaches. Those with most visited neighbours go first
// if `by_links`; then those that were met first.
void explore(const PrimalGraph& graph, int start, bool by_links, std::vector<int>& links,
             std::vector<int>& visited) {
  constexpr int done = -1;
  std::priority_queue<std::tuple<int, long, int>> queue;
  long clock = 0;
  queue.emplace(0, clock, start);
  while (!queue.empty()) {
    const int v = std::get<2>(queue.top());
    queue.pop();
    if (links[v] == done) continue;
    links[v] = done;
    visited.push_back(v);
    for (const int u : graph.neighbours(v)) {
      if (links[u] == done) continue;
      if (++links[u] == 1 || by_links) queue.emplace(by_links ? links[u] : 0, --clock, u);
    }
  }
}

std::vector<int> sweep_graph(const PrimalGraph& graph, std::vector<int> variables, Sweep sweep) {
  if (sweep == Sweep::as_numbered) return variables;
  std::ranges::stable_sort(variables, std::greater(),
                           [&](int v) { return graph.neighbours(v).size(); });
  std::vector<int> links(graph.size(), 0);
  std::vector<int> visited;
  for (int start : variables) {
    if (links[start] != 0) continue;
    // The last variable that a search meets is far from where it began.
    for (int round = 0; round < 2 && sweep == Sweep::breadth_first; ++round) {
      std::vector<int> trial;
      explore(graph, start, false, links, trial);
      for (const int v : trial) links[v] = 0;
      start = trial.back();
    }
    explore(graph, start, sweep == Sweep::most_linked, links, visited);
  }
  return visited;
}

}  // namespace

const char* sweep_name(Sweep sweep) {
  if (sweep == Sweep::as_numbered) return "a sweep in the model's order";
  return sweep == Sweep::breadth_first ? "a breadth-first sweep" : "a most-linked-first sweep";
}

Order plain_sweep(const PrimalGraph& graph, Sweep sweep) {
  std::vector<int> variables(graph.size());
  std::iota(variables.begin(), variables.end(), 0);
  return sweep_graph(graph, std::move(variables), sweep);
}

Order sweep_order(const FactorGraph& graph, const PseudoTree& tree, double easy_entries,
                  Sweep sweep) {
  Order order;
  std::vector<bool> hard(graph.sizes.size(), false);
  for (const int v : tree.order) {
    if (assignment_count(tree.context[v], graph.sizes) * graph.sizes[v] > easy_entries)
      hard[v] = true;
    if (hard[v] && tree.parent[v] != PseudoTree::no_parent) hard[tree.parent[v]] = true;
    if (!hard[v]) order.push_back(v);
  }
  FactorGraph rest{graph.sizes, {}, 0};  // scopes only
  for (const LogFactor& factor : graph.factors) {
    if (!factor.scope.empty() && hard[tree.bucket_of(factor.scope)])
      rest.factors.push_back({factor.scope, {}});
  }
  std::vector<int> variables;
  for (int v = 0; v < graph.variable_count(); ++v) {
    if (hard[v]) {
      variables.push_back(v);
    } else if (tree.parent[v] != PseudoTree::no_parent && hard[tree.parent[v]]) {
      rest.factors.push_back({tree.context[v], {}});
    }
  }
  const std::vector<int> sampled = sweep_graph(PrimalGraph(rest), std::move(variables), sweep);
  order.insert(order.end(), sampled.rbegin(), sampled.rend());
  return order;
}

Order order_of(const FactorGraph& graph, const JoinTree& tree) {
  const Scopes scopes = node_scopes(network_without(graph, {}), tree);
  std::vector<int> last_join(graph.sizes.size(), 0);
  for (int node = tree.leaves; node <= tree.root(); ++node) {
    for (const int input : tree.joins[node - tree.leaves]) {
      for (const int v : scopes[input]) last_join[v] = node;
    }
  }
  Order order(graph.sizes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int v) { return last_join[v]; });
  return order;
}

}  // namespace reckon
