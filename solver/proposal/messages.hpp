// Message passing on mini-buckets, which tells a sampler where the weight lies. IJGP (Mateescu,
// Kask, Gogate and Dechter 2010) and weighted mini-buckets with moment matching (Liu and Ihler
// 2011) are one algorithm here: the mini-buckets of a variable have weight 1 each in the first,
// and weights that sum to 1 in the second.
#pragma once

#include "exact/table.hpp"
#include "structure/mini_buckets.hpp"

namespace reckon {

/// A table of logarithms whose last axis is the variable that it helps to sample.
struct LogTable {
  Shape shape;
  Buffer<double> logs;
};

/// What message passing leaves for a sampler.
struct Messages {
  /// For each sampled variable, a table for each mini-bucket: its functions over its message. The
  /// product of all tables and the constant is the model, with the other variables summed out. An
  /// entry is zero only where no assignment with weight uses it.
  std::vector<std::vector<LogTable>> tables;
  double log_constant = 0;
  /// With weighted mini-buckets, or where no bucket was split; otherwise infinity.
  double log_upper_bound = infinity;
  /// Whether IJGP ended all but certain of a value, as it does when it locks onto one region.
  bool saturated = false;
};

struct MessageOptions {
  bool weighted = false;
  int iterations = 10;  ///< Time against agreement; as in Gogate and Dechter 2010, section 6.1.
};

Messages pass_messages(const FactorGraph& graph, const PseudoTree& tree, const MiniBuckets& buckets,
                       const std::vector<bool>& sampled, MessageOptions options,
                       const Deadline& deadline);

/// The most memory that pass_messages holds.
double message_bytes(const FactorGraph& graph, const MiniBuckets& buckets);

}  // namespace reckon
