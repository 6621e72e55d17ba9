#include "rank/fitted/blocks.hpp"

#include <algorithm>
#include <numeric>

#include "core/disjoint_sets.hpp"

namespace reckon {
namespace {

// Each group joins the one that it shares most information with (Borůvka's step). Groups are named
// by their lowest node. Returns whether any had a neighbour.
bool join_neighbours(const Strengths& fit, std::vector<int>& groups) {
  std::vector<std::vector<std::pair<int, double>>> neighbours(groups.size());
  for (const Strengths::Link& link : fit.links()) {
    if (groups[link.a] == groups[link.b]) continue;
    neighbours[groups[link.a]].emplace_back(groups[link.b], link.information);
    neighbours[groups[link.b]].emplace_back(groups[link.a], link.information);
  }
  DisjointSets<int> joined(groups.size());
  std::vector<double> shared(groups.size());
  bool has_joined = false;
  for (int group = 0; group < std::ssize(groups); ++group) {
    if (neighbours[group].empty()) continue;
    int closest = neighbours[group][0].first;
    for (const auto& [other, information] : neighbours[group]) {
      shared[other] += information;
      if (shared[other] > shared[closest]) closest = other;
    }
    for (const auto& [other, information] : neighbours[group]) shared[other] = 0;
    joined.unite(group, closest);
    has_joined = true;
  }
  for (int& group : groups) group = joined.find(group);
  return has_joined;
}

// In the place of each group's name.
std::vector<NodeBlock> blocks_for(const Strengths& fit, std::span<const int> groups) {
  std::vector<NodeBlock> blocks(groups.size());
  for (int node = 0; node < std::ssize(groups); ++node) {
    blocks[groups[node]].nodes.push_back(node);
    blocks[groups[node]].precision += 1 / fit.means().spread / fit.means().spread;
  }
  for (const auto& [a, b, wins, losses, residual, information] : fit.links()) {
    if (groups[a] == groups[b]) continue;
    blocks[groups[a]].borders.push_back({a, b, wins, losses});
    blocks[groups[b]].borders.push_back({b, a, losses, wins});
    blocks[groups[a]].precision += information;
    blocks[groups[b]].precision += information;
  }
  return blocks;
}

}  // namespace

std::vector<NodeBlock> blocks_of(const Strengths& fit) {
  constexpr double far_freer = 4;  // the cost of a sweep against the sweeps that a shift would need
  std::vector<int> groups(fit.means().strengths.size());
  std::iota(groups.begin(), groups.end(), 0);
  std::vector<NodeBlock> kept;
  // Each node's share of the precision of the largest block so far that holds it.
  std::vector<double> held(groups.size(), infinity);
  do {
    for (NodeBlock& block : blocks_for(fit, groups)) {
      double of_members = 0;
      for (const int node : block.nodes) of_members += held[node];
      if (block.nodes.empty() || far_freer * block.precision > of_members) continue;
      for (const int node : block.nodes)
        held[node] = block.precision / static_cast<double>(block.nodes.size());
      // Like results side by side keep the likelihood's branches predictable.
      std::ranges::stable_sort(block.borders, {}, [](const NodeBlock::Border& border) {
        return std::pair(border.wins + border.losses, border.wins);
      });
      kept.push_back(std::move(block));
    }
  } while (join_neighbours(fit, groups));
  return kept;
}

}  // namespace reckon
