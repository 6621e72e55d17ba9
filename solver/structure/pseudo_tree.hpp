#pragma once

#include "structure/min_fill.hpp"

namespace reckon {

/// The elimination tree of an order: every edge of the graph joins a variable to an ancestor.
/// With several components it is a forest (Gogate and Dechter 2010, Definition 3).
struct PseudoTree {
  static constexpr int no_parent = -1;

  PseudoTree(const PrimalGraph& graph, Order elimination_order, const Deadline& deadline = {});

  Order order;                ///< Children come before their parents.
  std::vector<int> position;  ///< In `order`.
  std::vector<int> parent;
  /// The ancestors that a variable or its descendants are joined to, nearest first (Definition 7).
  std::vector<std::vector<int>> context;

  [[nodiscard]] int induced_width() const;
  /// In variables.
  [[nodiscard]] int height() const;
  /// The variable of `scope` that is eliminated first, in whose bucket a factor lies.
  [[nodiscard]] int bucket_of(std::span<const int> scope) const;
  /// For each variable, the indices of the factors in its bucket.
  [[nodiscard]] std::vector<std::vector<int>> buckets(const FactorGraph& graph) const;
};

}  // namespace reckon
