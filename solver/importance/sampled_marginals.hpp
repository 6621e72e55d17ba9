// Marginals from a batch. Paths drawn from its graph share few ancestors, which would leave the
// variables near the root to a handful of samples. So each path is completed and then moved on by
// Metropolis sweeps, which keep the posterior and let copies drift apart. The cutset's marginals
// come from those moves, and the remainder's are summed exactly given the cutset.
#pragma once

#include "exact/elimination.hpp"
#include "importance/sample_mean.hpp"
#include "model/local_moves.hpp"
#include "structure/pseudo_tree.hpp"

namespace reckon {

class SampledMarginals {
 public:
  SampledMarginals(const FactorGraph& graph, const PseudoTree& tree,
                   const std::vector<bool>& in_cutset, const Deadline& deadline);

  /// For the batch that `mean` has just run, at about `work` (in the units of a plan's).
  Marginals estimate(const SampleMean& mean, double work, Random& random,
                     const Deadline& deadline) const;

  /// One whole assignment from that batch, with no moves. `remainder` is the thread's own, and may
  /// start empty.
  Solution draw(const SampleMean& mean, std::optional<Posterior>& remainder, Random& random,
                const Deadline& deadline) const;

  /// The most memory that one call holds.
  [[nodiscard]] double bytes() const;

 private:
  [[nodiscard]] double entries_per_path() const;
  [[nodiscard]] double paths_per_call() const;

  const FactorGraph& graph_;
  Plan plan_;
  ConditionedSum remainder_;
  LocalMoves moves_;
};

}  // namespace reckon
