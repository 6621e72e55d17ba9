#pragma once

#include "io/networks/edge_ends.hpp"

namespace reckon {

/// What every network format fills in. It says what a simple undirected graph leaves out.
class NetworkBuilder {
 public:
  using Node = Network::Node;

  explicit NetworkBuilder(TextSource& source) : source_(source) {}

  /// For formats that declare their nodes. Each fails at `line` if the name is taken, or unknown.
  Node declare(std::string_view name, long line);
  void add_declared(std::string_view from, std::string_view to, long line);
  [[nodiscard]] bool knows(std::string_view name) const { return names_.find(name).has_value(); }

  /// For formats whose nodes are 1 to a count: takes that from a word, and then each node.
  std::size_t number_nodes(std::string_view count);
  [[nodiscard]] Node numbered(std::string_view word) const;

  void add_edge(Node from, Node to) { edges_.push_back({from, to}); }
  /// For edge lists, where an edge is what declares a node.
  void add_edge(std::string_view from, std::string_view to);
  /// The same for one end, the first (0) or the second (1), which then needs no edge.
  Node named(std::string_view name, int end = 0);
  /// From now on the two ends' names are kept apart, as MODE:NAME.
  void name_modes(const std::string& first, const std::string& second);
  /// A name that is at the first end of one edge and at the second of another.
  [[nodiscard]] std::optional<std::string> name_at_both_ends();
  /// For an entry of a matrix: an edge unless it is 0.
  void add_entry(Node row, Node column, double weight);
  void set_attribute(const std::string& name, Node node, std::string_view value);

  Network finish();

  bool directed = false, weighted = false;
  bool lists_both_ways = false;  ///< Whether an edge from each of its ends is no repeat.
  /// Whether the first edge may be the counts of nodes and edges.
  bool may_start_with_sizes = false;
  bool doubts_odd_names = false;   ///< Whether one that may be a slip of the writer's is refused.
  bool has_literal_names = false;  ///< Whether the format says that 1.0 is not 1, and NA a name.

 private:
  void add_queued();
  void add_modes(Network& network) const;
  void report_dropped(std::size_t listed, std::size_t loops, const Network& network) const;

  TextSource& source_;
  NodeNames names_;
  ModePrefixes prefixes_;
  bool are_ends_named_ = false;
  std::size_t numbered_ = 0;
  long count_line_ = 0;
  std::vector<Network::Edge> edges_;
  std::string queued_text_;
  std::vector<std::size_t> queued_ends_;
  std::map<std::string, std::vector<std::pair<Node, std::string>>> attributes_;
};

}  // namespace reckon
