#include "optimize/search_tree.hpp"

#include <algorithm>

namespace reckon {

SearchTree::SearchTree(const FactorGraph& graph, const PseudoTree& tree, const MiniBuckets& buckets,
                       const MaxMessages& messages)
    : nodes(graph.sizes.size() + 1), values(nodes.size(), 0), top_down_{root()} {
  top_down_.insert(top_down_.end(), tree.order.rbegin(), tree.order.rend());
  for (int v = 0; v <= root(); ++v) nodes[v].arcs.resize(v == root() ? 1 : graph.sizes[v]);
  for (const Table& factor : messages.factors) {
    const int table = add_lookup(factor);
    nodes[lookups_[table].variable].factors.push_back(table);
  }
  for (std::size_t i = 0; i < buckets.parts.size(); ++i) {
    const int sender = buckets.parts[i].variable;
    const int table = add_lookup(messages.messages[i]);
    Node& receiver = nodes[lookups_[table].variable];
    (buckets.inexact[sender] ? receiver.received : receiver.factors).push_back(table);
    if (buckets.inexact[sender]) nodes[sender].sent.push_back(table);
  }
  order_children(tree, buckets);
  number_contexts(graph, tree);
  for (Node& node : nodes) {
    // As measured.
    node.work = 200 + 10.0 * static_cast<double>(node.sent.size() + node.leaving.size());
    if (node.first_key != 0) node.work += 400 + 8.0 * static_cast<double>(node.context.size());
    for (const auto* tables : {&node.factors, &node.received}) {
      for (const int table : *tables)
        node.work +=
            60 + 10.0 * static_cast<double>(lookups_[table].others.size() + node.arcs.size());
    }
  }
}

int SearchTree::add_lookup(const Table& table) {
  Lookup lookup{table.data.data(), {}, table.shape.empty() ? root() : table.shape.back().variable};
  for (const Axis& axis : table.shape) {
    if (axis.variable != lookup.variable)
      lookup.others.push_back({axis.variable, stride_in(table.shape, axis.variable)});
  }
  lookups_.push_back(std::move(lookup));
  return static_cast<int>(lookups_.size()) - 1;
}

// The last child's bound is what the others leave, so it needs no list.
void SearchTree::order_children(const PseudoTree& tree, const MiniBuckets& buckets) {
  for (const int v : tree.order) {
    if (buckets.inexact[v])
      nodes[tree.parent[v] == PseudoTree::no_parent ? root() : tree.parent[v]].children.push_back(
          v);
  }
  for (auto v = top_down_.rbegin(); v != top_down_.rend(); ++v) {
    Node& node = nodes[*v];
    std::ranges::stable_sort(node.children, {}, [&](int c) { return nodes[c].leaving.size(); });
    if (!node.children.empty()) node.leaving.swap(nodes[node.children.back()].leaving);
    for (const int child : node.children)
      node.leaving.insert(node.leaving.end(), nodes[child].leaving.begin(),
                          nodes[child].leaving.end());
    std::erase_if(node.leaving, [&](int table) { return lookups_[table].variable == *v; });
    node.leaving.insert(node.leaving.end(), node.sent.begin(), node.sent.end());
  }
}

// Keys are exact, never hashes, since a proof rests on them.
void SearchTree::number_contexts(const FactorGraph& graph, const PseudoTree& tree) {
  const double most_keys = 0x1p63 / root();
  std::uint64_t next_key = 1;
  for (const int v : tree.order) {
    const std::vector<int>& context = tree.context[v];
    const int parent = tree.parent[v];
    // A context that has its parent's and the parent never comes again (Darwiche 2001).
    if (parent == PseudoTree::no_parent || context.size() > tree.context[parent].size()) continue;
    if (nodes[v].children.empty() || assignment_count(context, graph.sizes) > most_keys) continue;
    std::uint64_t stride = 1;
    for (const int u : context) {
      nodes[v].context.push_back({u, stride});
      stride *= graph.sizes[u];
    }
    nodes[v].first_key = next_key;
    next_key += stride;
  }
}

std::vector<int> SearchTree::complete(std::vector<int> given) {
  given.resize(nodes.size(), unset);
  for (const int v : top_down_) {
    Node& node = nodes[v];
    for (int x = 0; x < std::ssize(node.arcs); ++x) node.arcs[x] = {x};
    add_rows_to(node.arcs, node.factors, &Arc::log_weight);
    add_rows_to(node.arcs, node.received, &Arc::log_below);
    values[v] = given[v] != unset ? given[v] : std::ranges::max(node.arcs, {}, &Arc::bound).value;
  }
  return {values.begin(), values.end() - 1};
}

}  // namespace reckon
