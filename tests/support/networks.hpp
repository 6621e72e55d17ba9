#pragma once

#include <algorithm>
#include <cmath>
#include <set>

#include "core/random.hpp"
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

/// Node v is in the community v % count, and `mixing` of the edges join two. The odd communities
/// have more edges and triangles. "community" is a node's own, and "trait" is 1 with a chance of
/// 0.7 in the odd ones and 0.2 in the others.
inline Network communities(int size, int count, double mixing, std::uint64_t seed) {
  Random random(seed, 0);
  std::vector<Network::Edge> edges;
  std::vector<std::string> community;
  std::vector<std::string> trait;
  for (int v = 0; v < size; ++v) {
    const int own = v % count;
    const auto join = [&](int a, int b) {
      edges.push_back({static_cast<Network::Node>(a), static_cast<Network::Node>(b)});
    };
    for (int links = 1 + random.below(own % 2 == 1 ? 10 : 6), last = v; links > 0; --links) {
      const bool leaves = random.uniform() < mixing;
      const int there = leaves ? (own + 1 + random.below(count - 1)) % count : own;
      const int other = there + count * random.below(size / count);
      join(v, other);
      if (leaves) continue;
      if (own % 2 == 1 && random.below(3) == 0) join(last, other);
      last = other;
    }
    community.push_back(std::to_string(own));
    trait.emplace_back(random.uniform() < (own % 2 == 1 ? 0.7 : 0.2) ? "1" : "0");
  }
  Network network(size, std::move(edges));
  network.set_attribute("community", std::move(community));
  network.set_attribute("trait", std::move(trait));
  return network;
}

/// By looking at every pair of its neighbours.
inline double clustering_of(const Network& network, Network::Node node) {
  const auto around = network.neighbors(node);
  double closed = 0;
  for (const Network::Node a : around) {
    for (const Network::Node b : around)
      closed += std::ranges::binary_search(network.neighbors(a), b) ? 1 : 0;
  }
  return around.size() < 2 ? 0 : closed / static_cast<double>(around.size() * (around.size() - 1));
}

inline bool covers(const Estimate& estimate, double truth) {
  return estimate.low && estimate.low <= truth && truth <= estimate.high;
}

inline bool is_near(const Estimate& estimate, double truth) {
  return std::abs(estimate.value.value_or(NAN) - truth) <= 4.5 * estimate.std_error.value_or(0);
}

/// It names nodes by their numbers.
inline Crawler crawler_of(const Network& network) {
  return [&](const std::string& name) {
    NodeData data;
    const Network::Node node = std::stoi(name);
    for (const Network::Node other : network.neighbors(node))
      data.neighbors.push_back(std::to_string(other));
    for (const auto& [key, values] : network.attributes()) data.attributes[key] = values[node];
    return data;
  };
}

inline Crawler crawler_of(const Network& network, std::multiset<std::string>& asked) {
  return [&](const std::string& name) {
    asked.insert(name);
    return crawler_of(network)(name);
  };
}

inline bool mentions(const std::vector<std::string>& warnings, std::string_view part) {
  return std::ranges::any_of(
      warnings, [&](const std::string& text) { return text.find(part) != std::string::npos; });
}

}  // namespace reckon::testing
