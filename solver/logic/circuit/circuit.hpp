// The trace of a search: a smooth decision-DNNF over a formula's shown variables (Huang and
// Darwiche 2005). It holds no weights. A node is one branch of a decision, plus the node of the
// other branch if that came first.
#pragma once

#include <tbb/spin_mutex.h>

#include <deque>

#include "core/amount.hpp"
#include "exact/posterior_draws.hpp"
#include "logic/literal.hpp"

namespace reckon {

class Circuit {
 public:
  /// It comes after all that it refers to.
  using Node = int;
  static constexpr Node none = -1;

  struct Branch {
    Node rival = none;
    std::span<const Literal> literals{};  ///< A decision comes first.
    std::span<const int> free{};          ///< Variables that may have either value.
    std::span<const Node> parts{};
  };
  /// A component that went to elimination, under the formula's own weights.
  struct Leaf {
    std::vector<int> variables{};
    Amount count{};
    Marginals marginals{};  ///< For that goal.
    PlannedGraph plans{};   ///< For draws, with the way back from them to `variables`.
    Tape tape{};
  };

  /// The limit also covers one pass over it.
  explicit Circuit(double bytes) : bytes_left_(bytes) {}

  /// From any thread. Once it is full it drops everything, and these return `none`.
  Node add(const Branch& branch);
  Node add(Leaf leaf);
  [[nodiscard]] bool is_full() const { return bytes_left_ < 0; }

  [[nodiscard]] Node size() const { return static_cast<Node>(starts_.size()); }
  /// Nodes and what they refer to.
  [[nodiscard]] double links() const { return links_; }
  /// Null unless the node is one. Its branch is then empty.
  [[nodiscard]] const Leaf* leaf(Node node) const {
    return starts_[node][0] < none ? &leaves_[none - 1 - starts_[node][0]] : nullptr;
  }
  [[nodiscard]] Branch branch(Node node) const {
    const int* const words = starts_[node];
    const int* const literals = words + header_size;
    const int* const free = literals + words[1];
    const int* const parts = free + words[2];
    return {std::max(words[0], none), {literals, free}, {free, parts}, {parts, parts + words[3]}};
  }
  [[nodiscard]] const std::deque<Leaf>& leaves() const { return leaves_; }

  Node root = none;

 private:
  // The rival or the leaf, and the lengths of the three lists that follow.
  static constexpr std::size_t header_size = 4;

  bool has_room(double bytes);
  Node append(int first_word, const Branch& branch);

  tbb::spin_mutex mutex_;
  double bytes_left_, links_ = 0;
  std::vector<std::vector<int>> blocks_;  // none ever moves
  std::vector<const int*> starts_;
  std::deque<Leaf> leaves_;
};

}  // namespace reckon
