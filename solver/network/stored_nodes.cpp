#include "network/stored_nodes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "core/disjoint_sets.hpp"
#include "core/text.hpp"
#include "reckon/errors.hpp"
#include "system/run_limits.hpp"

namespace reckon {

StoredNodes::StoredNodes(const Network& network, const WalkOptions& options)
    : Nodes(options, options.missing ? options.missing : network.missing_), network_(network) {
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

// Union-find reads the arcs in order, where a search would jump about.
void StoredNodes::find_component() {
  const std::size_t count = network_.node_count();
  DisjointSets<Node> sets(count);
  for (Node v = 0; v < count; ++v) {
    for (const Node other : network_.neighbors(v)) {
      if (other > v) break;
      sets.unite(v, other);
    }
  }
  std::vector<Node> sizes(count);
  for (Node v = 0; v < count; ++v) components_ += ++sizes[sets.find(v)] == 1 ? 1 : 0;
  const Node chosen = start_ ? sets.find(*start_) : std::ranges::max_element(sizes) - sizes.begin();
  component_.reserve(sizes[chosen]);
  for (Node v = 0; v < count; ++v) {
    if (sets.find(v) == chosen) component_.push_back(v);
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
    if (columns.contains(wanted)) continue;
    survey(wanted, network_.attributes().at(names[*index]), component_);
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
