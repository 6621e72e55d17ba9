#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "reckon/model.hpp"

namespace reckon {

/// A simple undirected graph, whose nodes may have names and attributes.
class Network {
 public:
  using Node = std::uint32_t;
  struct Edge {
    Node from = 0, to = 0;
  };
  /// By name, a value for each node. An empty one is missing.
  using Attributes = std::map<std::string, std::vector<std::string>>;
  static constexpr std::size_t max_nodes = INT32_MAX;

  /// Directions, self-loops and repeats are dropped. Throws UsageError.
  Network(std::size_t nodes, std::vector<Edge> edges);

  void name_nodes(const std::function<std::string(Node)>& name_of);
  /// Throws UsageError unless there is a value for each node.
  void set_attribute(const std::string& name, std::vector<std::string> values);
  /// Only these words, and an empty value, then stand for a missing one. By default each attribute
  /// shows whether NA, NaN and null do.
  void set_missing(std::vector<std::string> words) { missing_ = std::move(words); }

  [[nodiscard]] std::size_t node_count() const { return first_arc_.size() - 1; }
  [[nodiscard]] std::size_t edge_count() const { return arcs_.size() / 2; }
  /// In ascending order.
  [[nodiscard]] std::span<const Node> neighbors(Node node) const {
    return {arcs_.data() + first_arc_[node], arcs_.data() + first_arc_[node + 1]};
  }
  /// Its index, unless the nodes were named.
  [[nodiscard]] std::string name(Node node) const;
  /// By name, or else by the attribute `label`. It takes time linear in the nodes.
  [[nodiscard]] std::optional<Node> find(std::string_view name) const;
  [[nodiscard]] const Attributes& attributes() const { return attributes_; }

 private:
  friend class StoredNodes;

  std::vector<std::uint64_t> first_arc_;
  std::vector<Node> arcs_;
  std::string names_;
  std::vector<std::uint64_t> name_starts_;
  Attributes attributes_;
  std::optional<std::vector<std::string>> missing_;
};

/// The model whose Z is the number of proper colourings. Throws UsageError.
Model colorings(const Network& network, int colors);

/// The model whose Z is the number of independent sets, the empty one included.
Model independent_sets(const Network& network);

}  // namespace reckon
