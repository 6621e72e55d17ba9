#include "io/networks/network_builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "network/near_twins.hpp"

namespace reckon {
namespace {

constexpr std::size_t queue_length = NameTable::most_at_once;
constexpr std::size_t most_isolated = 1 << 22;
constexpr std::size_t most_attributes = 1000;

}  // namespace

Network::Node NetworkBuilder::declare(std::string_view name, long line) {
  if (name.empty()) source_.fail_at(line, "this node has no id");
  if (names_.find(name))
    source_.fail_at(line, fmt::format("node {} is declared twice", quote(name)));
  return names_.add(name);
}

void NetworkBuilder::add_declared(std::string_view from, std::string_view to, long line) {
  const auto declared = [&](std::string_view name) -> Node {
    if (const auto node = names_.find(name)) return *node;
    source_.fail_at(line,
                    fmt::format("this edge names the node {}, which is not declared", quote(name)));
  };
  add_edge(declared(from), declared(to));
}

std::size_t NetworkBuilder::number_nodes(std::string_view count) {
  numbered_ = source_.integer_in(count, "the number of nodes", 1, Network::max_nodes);
  count_line_ = source_.line();
  return numbered_;
}

Network::Node NetworkBuilder::numbered(std::string_view word) const {
  return static_cast<Node>(
      source_.integer_in(word, "a node", 1, static_cast<long long>(numbered_)) - 1);
}

void NetworkBuilder::add_edge(std::string_view from, std::string_view to) {
  const bool has_modes = !prefixes_[0].empty();
  if (has_modes) queued_text_ += prefixes_[0];
  queued_ends_.push_back((queued_text_ += from).size());
  if (has_modes) queued_text_ += prefixes_[1];
  queued_ends_.push_back((queued_text_ += to).size());
  if (queued_ends_.size() == queue_length) add_queued();
}

Network::Node NetworkBuilder::named(std::string_view name, int end) {
  if (name.empty()) source_.fail("a node here has no name");
  are_ends_named_ = true;
  return prefixes_[end].empty() ? names_.add(name) : names_.add(prefixes_[end] + std::string(name));
}

void NetworkBuilder::name_modes(const std::string& first, const std::string& second) {
  prefixes_ = {first + ':', second + ':'};
  if (prefixes_[0].starts_with(prefixes_[1]) || prefixes_[1].starts_with(prefixes_[0]))
    prefixes_ = {"1:", "2:"};
}

std::optional<std::string> NetworkBuilder::name_at_both_ends() {
  add_queued();
  std::vector<bool> is_first(names_.size());
  for (const Network::Edge edge : edges_) is_first[edge.from] = true;
  const auto found = std::ranges::find_if(edges_, [&](auto edge) { return is_first[edge.to]; });
  return found == edges_.end() ? std::nullopt : std::optional<std::string>(names_[found->to]);
}

void NetworkBuilder::add_entry(Node row, Node column, double weight) {
  if (weight != 0) add_edge(row, column);
  weighted |= weight != 0 && weight != 1;
}

void NetworkBuilder::add_modes(Network& network) const {
  std::vector<std::string> modes;
  std::vector<std::string> labels;
  for (std::size_t v = 0; v < names_.size(); ++v) {
    const std::string& prefix = prefixes_[names_[v].starts_with(prefixes_[0]) ? 0 : 1];
    modes.push_back(prefix.substr(0, prefix.size() - 1));
    labels.emplace_back(names_[v].substr(prefix.size()));
  }
  network.set_attribute("mode", std::move(modes));
  network.set_attribute("label", std::move(labels));
}

void NetworkBuilder::add_queued() {
  std::array<std::string_view, queue_length> names;
  std::array<Node, queue_length> nodes{};
  std::size_t start = 0;
  are_ends_named_ |= !queued_ends_.empty();
  for (std::size_t i = 0; i < queued_ends_.size(); start = queued_ends_[i++]) {
    names[i] = {&queued_text_[start], queued_ends_[i] - start};
  }
  names_.add_all(std::span(names).first(queued_ends_.size()), nodes.data());
  for (std::size_t i = 0; i < queued_ends_.size(); i += 2) add_edge(nodes[i], nodes[i + 1]);
  queued_text_.clear();
  queued_ends_.clear();
  if (names_.size() > Network::max_nodes)
    source_.fail("there are more nodes than the limit of 2^31");
}

void NetworkBuilder::set_attribute(const std::string& name, Node node, std::string_view value) {
  attributes_[name].emplace_back(node, trim(value));
  if (attributes_.size() > most_attributes) {
    source_.fail(fmt::format("there are more attributes than the limit of {}", most_attributes));
  }
}

void NetworkBuilder::report_dropped(std::size_t listed, std::size_t loops,
                                    const Network& network) const {
  std::string dropped;
  const auto add = [&](bool happened, const std::string& what) {
    if (happened) dropped += (dropped.empty() ? "" : ", ") + what;
  };
  std::size_t repeats = listed - loops - network.edge_count();
  const bool is_one_way = lists_both_ways && repeats > 0 && repeats < network.edge_count();
  if (lists_both_ways) repeats -= std::min(repeats, network.edge_count());
  add(directed || is_one_way, "directions");
  add(weighted, "weights or other edge data");
  add(loops > 0, counted(loops, "self-loop"));
  add(repeats > 0, counted(repeats, "repeated or reversed edge"));
  if (!dropped.empty()) source_.warn("taken as simple and undirected; dropped " + dropped);
}

Network NetworkBuilder::finish() {
  add_queued();
  if (may_start_with_sizes) drop_row_of_sizes(names_, edges_, doubts_odd_names, source_);
  if (are_ends_named_ && !has_literal_names)
    tidy_numeric_ids(names_, edges_, prefixes_, doubts_odd_names, source_);
  names_.freeze();
  if (const Twins twins = are_ends_named_ ? find_twins(names_) : Twins(); !twins.empty())
    source_.warn(twins_warning(names_, twins));
  const std::size_t nodes = std::max(numbered_, names_.size());
  if (nodes == 0) source_.fail("there is no node in this file");
  if (numbered_ > most_isolated + 2 * edges_.size()) {
    source_.fail_at(count_line_,
                    fmt::format("{} nodes for {}: the limit on nodes with no edge is 2^22", nodes,
                                counted(edges_.size(), "edge")));
  }
  const std::size_t listed = edges_.size();
  const auto loops = std::ranges::count_if(edges_, [](auto edge) { return edge.from == edge.to; });
  Network network(nodes, std::move(edges_));
  network.name_nodes(
      [&](Node v) { return numbered_ > 0 ? std::to_string(v + 1) : std::string(names_[v]); });
  if (!prefixes_[0].empty()) add_modes(network);
  if (source_.options().missing) network.set_missing(*source_.options().missing);
  for (auto& [name, given] : attributes_) {
    std::vector<std::string> values(nodes);
    for (auto& [node, value] : given) values[node] = std::move(value);
    network.set_attribute(name, std::move(values));
  }
  report_dropped(listed, loops, network);
  return network;
}

}  // namespace reckon
