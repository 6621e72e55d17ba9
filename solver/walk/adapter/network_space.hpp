#pragma once

#include <utility>

#include "network/nodes.hpp"
#include "system/processor.hpp"
#include "walk/steps.hpp"

namespace reckon {

class NodeSet {
 public:
  /// Grows to hold the nodes up to this one.
  void cover(Node node) { words_.resize(std::max<std::size_t>(words_.size(), node / 64 + 1)); }
  void insert(Node node) { words_[node / 64] |= std::uint64_t{1} << node % 64; }
  void insert_all(const NodeSet& other) {
    words_.resize(std::max(words_.size(), other.words_.size()));
    for (std::size_t i = 0; i < other.words_.size(); ++i) words_[i] |= other.words_[i];
  }
  [[nodiscard]] std::vector<Node> members() const {
    std::vector<Node> nodes;
    for (std::size_t i = 0; i < words_.size(); ++i) {
      for (std::uint64_t bits = words_[i]; bits != 0; bits &= bits - 1) {
        nodes.push_back(static_cast<Node>(64 * i) + std::countr_zero(bits));
      }
    }
    return nodes;
  }

  auto fields() { return std::tie(words_); }

 private:
  std::vector<std::uint64_t> words_;
};

struct Place {
  Node node = 0;
  int degree = 0;
  const Node* neighbors = nullptr;
};

/// A network as a state space. Where `Source` is a final kind of Nodes, its calls are inlined.
template <class Source>
struct NetworkSpace {
  using State = Place;

  Place place(Node node) {
    const std::span<const Node> neighbors = source.neighbors(node);
    return {node, static_cast<int>(neighbors.size()), neighbors.data()};
  }

  static int degree(const Place& here) { return here.degree; }
  static Neighbor neighbor(const Place& here, int index) { return here.neighbors[index]; }
  double odds(const Place& here, Neighbor other) {
    const int there = place(other).degree;
    if (Source::may_be_unavailable && there == 0) return 0;
    if (looked_at != nullptr) looked_at->insert(other);
    return source.target_weight(other, there) * here.degree /
           (source.target_weight(here.node, here.degree) * there);
  }
  Neighbor move(Place& here, Neighbor other) { return std::exchange(here, place(other)).node; }

  static void prefetch_neighbor(const Place& here, int index) {
    prefetch_line(here.neighbors + index);
  }
  void prefetch(Neighbor other) const {
    if constexpr (requires { source.prefetch(other); }) source.prefetch(other);
  }

  Source& source;
  NodeSet* looked_at = nullptr;
};

}  // namespace reckon
