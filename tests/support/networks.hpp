#pragma once

#include <algorithm>
#include <cmath>
#include <set>

#include "reckon/walk.hpp"

namespace reckon::testing {

inline constexpr std::array all_walks{Walk::srw, Walk::nbrw, Walk::mhrw, Walk::mhda};

/// Two triangles on a shared edge, a tail and a leaf. Its degrees are 2, 4, 3, 3, 2, 1 and 1.
inline Network kite() {
  Network network(7, {{0, 1}, {0, 2}, {1, 2}, {1, 3}, {2, 3}, {3, 4}, {4, 5}, {1, 6}});
  network.set_attribute("mass", {"1", "5", "2", "0.5", "3", "1", "4"});
  return network;
}

/// Two cliques, of this size and of twice this, joined by one edge.
inline Network barbell(Network::Node size) {
  std::vector<Network::Edge> edges{{size - 1, size}};
  for (Network::Node v = 0; v < 3 * size; ++v) {
    for (Network::Node other = v < size ? 0 : size; other < v; ++other) edges.push_back({other, v});
  }
  return {std::size_t{3} * size, std::move(edges)};
}

inline Network ring(Network::Node size) {
  std::vector<Network::Edge> edges;
  for (Network::Node v = 0; v < size; ++v) edges.push_back({v, (v + 1) % size});
  return {size, std::move(edges)};
}

inline bool covers(const Estimate& estimate, double truth) {
  return estimate.low && estimate.low <= truth && truth <= estimate.high;
}

inline bool is_near(const Estimate& estimate, double truth) {
  return std::abs(estimate.value.value_or(NAN) - truth) <= 4.5 * estimate.std_error.value_or(0);
}

/// For nodes that are named by their numbers.
inline Crawler crawler_of(const Network& network, std::multiset<std::string>& asked) {
  return [&](const std::string& name) {
    asked.insert(name);
    NodeData data;
    const Network::Node node = std::stoi(name);
    for (const Network::Node other : network.neighbors(node))
      data.neighbors.push_back(network.name(other));
    for (const auto& [key, values] : network.attributes()) data.attributes[key] = values[node];
    return data;
  };
}

inline bool mentions(const std::vector<std::string>& warnings, std::string_view part) {
  return std::ranges::any_of(
      warnings, [&](const std::string& text) { return text.find(part) != std::string::npos; });
}

}  // namespace reckon::testing
