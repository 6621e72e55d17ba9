// Message passing on mini-buckets, which bounds Z or the heaviest weight, and tells a sampler or a
// search where the weight lies. Three algorithms are one here. The mini-buckets of a variable first
// agree on its marginal, and then each takes a power sum. Their weights are 1 each in IJGP
// (Mateescu, Kask, Gogate and Dechter 2010), sum to 1 in weighted mini-buckets (Liu and Ihler
// 2011), and are 0 for the maximum (Ihler, Flerova, Dechter and Otten 2012).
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

inline constexpr const char* saturation_doubt =
    "IJGP is all but certain of some values. Where it is wrong, the estimate is too low and the "
    "standard error cannot show it; compare with the proposal wmb";

struct MessageOptions {
  bool weighted = false;
  int iterations = 10;  ///< Time against agreement; as in Gogate and Dechter 2010, section 6.1.
};

Messages pass_messages(const FactorGraph& graph, const PseudoTree& tree, const MiniBuckets& buckets,
                       const std::vector<bool>& sampled, MessageOptions options,
                       const Deadline& deadline);

/// The most memory that pass_messages holds.
double message_bytes(const FactorGraph& graph, const MiniBuckets& buckets);

/// Z is no larger. One round keeps few messages at a time, and more rounds keep them all.
double weighted_ceiling(const FactorGraph& graph, const PseudoTree& tree,
                        const MiniBuckets& buckets, int rounds, const Deadline& deadline);

/// Tables of logarithms, with their axes in the pseudo tree's order from the root down. So the
/// fastest is the variable in whose bucket the table lies.
struct MaxMessages {
  std::vector<Table> factors;
  std::vector<Table> messages;  ///< By mini-bucket.
  double log_ceiling = 0;       ///< With the graph's constant.
};

MaxMessages pass_max_messages(const FactorGraph& graph, const PseudoTree& tree,
                              const MiniBuckets& buckets, const Deadline& deadline);

/// The largest mini-buckets whose messages for the maximum fit these limits, or else the smallest.
MiniBuckets mini_buckets_within(const FactorGraph& graph, const PseudoTree& tree, double work,
                                double bytes, const Deadline& deadline);

}  // namespace reckon
