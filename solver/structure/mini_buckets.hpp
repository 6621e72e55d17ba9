#pragma once

#include "structure/join_tree.hpp"
#include "structure/pseudo_tree.hpp"

namespace reckon {

/// A factor that is larger than these has a mini-bucket to itself and to what it contains.
struct MiniBucketLimit {
  double variables = infinity;
  double entries = infinity;
};

struct MiniBucket {
  int variable = 0;
  Scope scope;  ///< With `variable`.
  std::vector<int> factors;
  std::vector<int> children;  ///< The mini-buckets whose messages come here.
  bool is_root = false;       ///< Whether its message is a number.
};

/// Bucket elimination with the buckets split to fit a limit (Dechter and Rish 2003). It is also
/// IJGP's join graph.
struct MiniBuckets {
  MiniBuckets(const FactorGraph& graph, const PseudoTree& tree, MiniBucketLimit limit,
              const Deadline& deadline = {});

  std::vector<MiniBucket> parts;                 ///< In the order of elimination.
  std::vector<std::pair<int, int>> of_variable;  ///< Its range in `parts`.
  /// Whether a bucket was split at the variable or below it. Elsewhere the messages are exact.
  std::vector<bool> inexact;
  double entries = 0;  ///< Of all mini-buckets.
  double largest = 0;
};

/// Where every bucket is too large, which to split.
enum class Splitting : std::uint8_t {
  least_growth,  ///< One that adds least to its largest function.
  largest,       ///< The largest, so that splits stay together and the tables stay full.
};

/// An order for few splits. Unlike min-fill it sees the messages as they are once split, and splits
/// only when no bucket fits.
Order order_for_splits(const FactorGraph& graph, double entries, Splitting rule,
                       const Deadline& deadline);

}  // namespace reckon
