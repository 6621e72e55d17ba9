// Needs Boost.Graph's headers, so reckon.hpp leaves it out.
#pragma once

#include <algorithm>
#include <boost/graph/graph_traits.hpp>
#include <boost/iterator/advance.hpp>
#include <boost/range/iterator_range.hpp>
#include <map>

#include "reckon/adapter.hpp"
#include "reckon/errors.hpp"
#include "reckon/network.hpp"

namespace reckon {

/// Any vertex-list and incidence graph, as simple and undirected. Node i is the i-th of
/// `vertices(graph)`.
template <class Graph>
Network to_network(const Graph& graph) {
  std::map<typename boost::graph_traits<Graph>::vertex_descriptor, Network::Node> nodes;
  for (const auto vertex : boost::make_iterator_range(vertices(graph))) {
    nodes.emplace(vertex, static_cast<Network::Node>(nodes.size()));
  }
  std::vector<Network::Edge> list;
  for (const auto& [vertex, node] : nodes) {
    for (const auto& edge : boost::make_iterator_range(out_edges(vertex, graph))) {
      list.push_back({node, nodes.at(target(edge, graph))});
    }
  }
  return {nodes.size(), std::move(list)};
}

/// Any vertex-list and incidence graph as a StateSpace, for `walk_space`. It is not copied, so it
/// must outlive this and stay unchanged.
template <class Graph>
class BoostGraphSpace {
 public:
  using State = typename boost::graph_traits<Graph>::vertex_descriptor;

  /// Throws UsageError for a self-loop, a repeated edge, or an arc with none back.
  explicit BoostGraphSpace(const Graph& graph) : graph_(&graph) {
    std::vector<State> around;
    for (const auto vertex : boost::make_iterator_range(vertices(graph))) {
      around.assign(1, vertex);
      for (const auto& edge : edges_from(vertex)) {
        around.push_back(target(edge, graph));
        if (boost::is_directed_graph<Graph>::value && !has_arc(around.back(), vertex)) {
          refuse("an arc with none back");
        }
      }
      std::sort(around.begin(), around.end());
      if (std::adjacent_find(around.begin(), around.end()) != around.end()) {
        refuse("a self-loop or a repeated edge");
      }
    }
  }
  explicit BoostGraphSpace(const Graph&&) = delete;

  [[nodiscard]] std::size_t degree(const State& vertex) const {
    return out_degree(vertex, *graph_);
  }
  [[nodiscard]] State neighbor(const State& vertex, std::size_t index) const {
    auto edge = out_edges(vertex, *graph_).first;
    boost::iterators::advance(edge, static_cast<std::ptrdiff_t>(index));
    return target(*edge, *graph_);
  }

 private:
  [[nodiscard]] auto edges_from(const State& vertex) const {
    return boost::make_iterator_range(out_edges(vertex, *graph_));
  }
  [[nodiscard]] bool has_arc(const State& from, const State& to) const {
    const auto edges = edges_from(from);
    return std::any_of(edges.begin(), edges.end(),
                       [&](const auto& edge) { return target(edge, *graph_) == to; });
  }
  [[noreturn]] static void refuse(const std::string& fault) {
    throw UsageError("the graph has " + fault +
                     ", which would bias a walk; to_network makes a simple, undirected copy");
  }

  const Graph* graph_;
};

}  // namespace reckon
