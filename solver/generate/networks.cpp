#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <unordered_set>

#include "generate/instances.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

using Node = Network::Node;
constexpr std::uint64_t most_edges = 100'000'000;

}  // namespace

Network planted_network(int nodes, std::uint64_t edges, int colors, Random& random) {
  require(nodes >= 2 && nodes <= 10'000'000, "the number of nodes must be from 2 to 1e7");
  require(colors >= 2 && colors <= nodes, "the colours must be from 2 to the number of nodes");
  std::vector<int> color(nodes);
  std::vector<std::uint64_t> sizes(colors);
  std::uint64_t possible = 0;
  for (int node = 0; node < nodes; ++node) {
    color[node] = node % colors;
    possible += node - sizes[color[node]]++;
    std::swap(color[node], color[random.below(node + 1)]);
  }
  possible = std::min(possible, most_edges / 10);
  require(edges <= possible, fmt::format("there is room for {} edges at most", possible));
  std::unordered_set<std::uint64_t> taken;
  std::vector<Network::Edge> list;
  while (list.size() < edges) {
    const Node a = random.below(nodes);
    const Node b = random.below(nodes);
    if (a < b && color[a] != color[b] && taken.insert(std::uint64_t{a} << 32 | b).second) {
      list.push_back({a, b});
    }
  }
  return {static_cast<std::size_t>(nodes), std::move(list)};
}

Network grown_network(int nodes, int links, double closure, Random& random) {
  require(links >= 1 && links <= 1000 && nodes > links,
          "the links must be from 1 to 1000, and fewer than the nodes");
  require(1.0 * nodes * links <= most_edges, "the limit on nodes times links is 1e8");
  require(closure >= 0 && closure <= 1, "the closure must be from 0 to 1");
  std::vector<Network::Edge> edges;
  std::vector<std::vector<Node>> around(nodes);
  const auto link = [&](Node a, Node b) {
    edges.push_back({a, b});
    around[a].push_back(b);
    around[b].push_back(a);
  };
  for (int a = 0; a <= links; ++a) {
    for (int b = 0; b < a; ++b) link(a, b);
  }
  for (int node = links + 1; node < nodes; ++node) {
    std::vector<Node> chosen;
    for (bool is_retry = false; std::ssize(chosen) < links;) {
      const Network::Edge edge = edges[random.below(static_cast<int>(edges.size()))];
      Node other = random.below(2) == 0 ? edge.from : edge.to;
      if (!chosen.empty() && !is_retry && random.uniform() < closure) {
        const std::vector<Node>& near = around[chosen.back()];
        other = near[random.below(static_cast<int>(near.size()))];
      }
      is_retry = std::ranges::find(chosen, other) != chosen.end();
      if (!is_retry) chosen.push_back(other);
    }
    for (const Node other : chosen) link(node, other);
  }
  return {static_cast<std::size_t>(nodes), std::move(edges)};
}

}  // namespace reckon
