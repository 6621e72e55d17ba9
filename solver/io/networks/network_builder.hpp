#pragma once

#include "io/text/text_source.hpp"
#include "network/name_table.hpp"
#include "reckon/network.hpp"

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
  void set_attribute(const std::string& name, Node node, std::string_view value);

  Network finish();

  bool directed = false, weighted = false;

 private:
  void add_queued();
  void report_dropped(std::size_t listed, std::size_t loops, const Network& network) const;

  TextSource& source_;
  NameTable names_;
  std::size_t numbered_ = 0;
  long count_line_ = 0;
  std::vector<Network::Edge> edges_;
  std::string queued_text_;
  std::vector<std::size_t> queued_ends_;
  std::map<std::string, std::vector<std::pair<Node, std::string>>> attributes_;
};

}  // namespace reckon
