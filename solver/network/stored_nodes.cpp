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
  for (const std::string& text : starts_of(options)) {
    const std::optional<Node> start = network.find(text);
    if (!start) throw UsageError(fmt::format("the network has no node {}", quote(text)));
    require(!network.neighbors(*start).empty(),
            fmt::format("node {} has no edge to walk", quote(text)));
    starts_.push_back(*start);
  }
  find_component();
  record_all();
  require(std::ranges::any_of(component_, [&](Node node) { return is_member(node); }),
          fmt::format("no node of the component has {}", quote(options.among.value_or(""))));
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
  const Node chosen =
      starts_.empty() ? std::ranges::max_element(sizes) - sizes.begin() : sets.find(starts_[0]);
  for (const Node start : starts_) {
    require(sets.find(start) == chosen,
            fmt::format("no path joins the starts {} and {}", quote(network_.name(starts_[0])),
                        quote(network_.name(start))));
  }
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
