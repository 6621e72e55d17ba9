#include "network/stored_nodes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/text.hpp"
#include "reckon/errors.hpp"
#include "system/run_limits.hpp"

namespace reckon {

StoredNodes::StoredNodes(const Network& network, const WalkOptions& options)
    : Nodes(options.features, options.target), network_(network) {
  require(network.edge_count() > 0, "the network has no edge to walk");
  if (options.start) {
    start_ = network.find(*options.start);
    require(start_.has_value(), fmt::format("the network has no node {}", quote(*options.start)));
    require(!network.neighbors(*start_).empty(),
            fmt::format("node {} has no edge to walk", quote(*options.start)));
  }
  find_component();
  record_all();
}

// Union-find reads the arcs in order, where a search would jump about. Linking to the lower node
// needs no array of heights, which makes it faster than Boost.Graph's disjoint_sets.
void StoredNodes::find_component() {
  std::vector<Node> parent(network_.node_count());
  std::iota(parent.begin(), parent.end(), 0);
  const auto root = [&](Node v) {
    while (parent[v] != v) v = parent[v] = parent[parent[v]];
    return v;
  };
  for (Node v = 0; v < parent.size(); ++v) {
    for (const Node other : network_.neighbors(v)) {
      if (other > v) break;
      const Node a = root(v);
      const Node b = root(other);
      parent[std::max(a, b)] = std::min(a, b);
    }
  }
  std::vector<Node> sizes(parent.size());
  for (Node v = 0; v < parent.size(); ++v) components_ += ++sizes[root(v)] == 1 ? 1 : 0;
  const Node chosen = start_ ? root(*start_) : std::ranges::max_element(sizes) - sizes.begin();
  component_.reserve(sizes[chosen]);
  for (Node v = 0; v < parent.size(); ++v) {
    if (root(v) == chosen) component_.push_back(v);
  }
}

void StoredNodes::record_all() {
  std::vector<std::string> names;
  for (const auto& [name, values] : network_.attributes()) names.push_back(name);
  std::map<std::string, const std::vector<std::string>*> columns;
  for (const std::string& wanted : attributes_needed()) {
    const std::optional<std::size_t> index = find_name(wanted, names);
    require(index.has_value(),
            fmt::format("the network has no attribute {}{}", quote(wanted),
                        names.empty() ? ", nor any other" : suggest(wanted, names)));
    columns[wanted] = &network_.attributes().at(names[*index]);
  }
  reserve(network_.node_count());
  Node node = 0;
  const CellOf cell_of = [&](const std::string& name) -> std::string_view {
    return (*columns[name])[node];
  };
  for (const Node next : component_) {
    node = next;
    arcs_ += neighbors(node).size();
    if (const auto fault = record(node, static_cast<int>(neighbors(node).size()), cell_of))
      throw UsageError(*fault);
  }
}

}  // namespace reckon
