// The start pseudo tree over the cutset, compiled for sampling: for each variable, where its value
// sits in a key, the tables to look up, and the remainder components that hang from it (Gogate and
// Dechter 2010, Definitions 4 and 5).
#pragma once

#include "exact/conditioned_sum.hpp"
#include "importance/keys.hpp"
#include "proposal/messages.hpp"

namespace reckon {

/// A row for each context, with an entry for each value of the level's variable.
struct Lookup {
  std::vector<KeyField> fields;
  Buffer<double> logs;
};

struct Remainder {
  KeyMask context;
  ConditionedSum sum;
  std::vector<std::vector<KeyField>> leaf_fields;

  /// Writes its value under each of the keys.
  void solve(const Keys& keys, std::span<double> logs, Buffer<double>& arena,
             const Deadline& deadline) const;
};

struct Level {
  static constexpr int no_variable = -1;

  int variable = no_variable;
  int size = 1;
  KeyField slot;
  KeyMask context;
  /// Whether the context drops a variable, so that different paths can lead to the same one.
  bool merges = false;
  std::vector<Lookup> weights;   ///< Their product is an arc's weight.
  std::vector<Lookup> proposal;  ///< Their product is in proportion to an arc's probability.
  std::vector<Remainder> remainders;
  std::vector<int> children;  ///< Levels; the one with the largest subtree is last.
};

struct SampleSpace {
  /// Parents first. Level 0 has no variable, and the components of the model are its children.
  std::vector<Level> levels;
  std::size_t key_words = 1;
  double log_constant = 0;

  /// The most memory that a batch holds for each of its samples or contexts.
  [[nodiscard]] double bytes_per_sample(bool keeps_graph) const;
  /// And whatever its size.
  [[nodiscard]] double bytes_per_batch() const;
  /// Roughly, in the units of a plan's work, and without the remainder.
  [[nodiscard]] double work_per_sample() const;
};

/// For the paper's means: weights are the model's factors, and the variables outside the cutset,
/// which is on top of `tree`, are summed exactly. A variable with no proposal tables is uniform.
SampleSpace weighted_space(const FactorGraph& graph, const PseudoTree& tree,
                           const std::vector<bool>& in_cutset,
                           std::vector<std::vector<LogTable>> proposal, const Deadline& deadline);

/// For resampling: weights are the tables of `messages`, which have the remainder summed out. The
/// weight of a path from the root then includes the mini-buckets' estimate of all that is to come.
SampleSpace look_ahead_space(const FactorGraph& graph, const PseudoTree& tree,
                             const std::vector<bool>& in_cutset, Messages messages);

/// For each key, the sum of the rows that it selects, plus its entry of `base` if there is one.
void sum_lookups(std::span<const Lookup> lookups, const Keys& keys, int size,
                 std::span<const double> base, double* rows);

}  // namespace reckon
