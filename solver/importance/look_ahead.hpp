#pragma once

#include "engine/sampler.hpp"
#include "importance/resampling.hpp"
#include "importance/sampled_marginals.hpp"
#include "importance/sampler_options.hpp"

namespace reckon {

/// The resampling sampler for one order and one size of mini-bucket. Its cutset is the variables
/// where the mini-buckets are inexact; below those they have summed the remainder already.
class LookAhead {
 public:
  /// What one thread keeps between passes.
  struct Worker {
    SampleMean mean;
    ResamplingSelector selector;
    std::optional<Posterior> remainder{};
  };

  LookAhead(const FactorGraph& graph, const PseudoTree& tree, const MiniBuckets& buckets,
            const SamplerOptions& options, const Deadline& deadline);

  /// In the units of a plan's work.
  static double building_work(const MiniBuckets& buckets, const SamplerOptions& options);

  [[nodiscard]] Worker worker(Task task) const {
    return {SampleMean(space_, Sharing::contexts, task == Task::marginals), {}};
  }
  /// One pass, which keeps at most `particles` contexts. The worker must be for the same task.
  Draw pass(Worker& worker, Task task, std::uint64_t particles, Random& random,
            const Deadline& deadline) const;

  /// One pass and one of its paths. This and the worker must be for marginals.
  WeightedDraw draw(Worker& worker, std::uint64_t particles, Random& random,
                    const Deadline& deadline) const;

  /// The true weight of all the paths that one pass keeps. They are distinct, so Z is no less.
  double floor(Worker& worker, std::uint64_t particles, Random& random,
               const Deadline& deadline) const;

  /// The largest passes up to `wanted` that fit beside the tables.
  [[nodiscard]] BatchSizes fit(int threads, double bytes, Task task, double wanted) const;
  /// No pass with this many particles or more can give a larger estimate; infinity if that is not
  /// proved.
  [[nodiscard]] double log_cap(std::uint64_t particles) const;

  [[nodiscard]] const SampleSpace& space() const { return space_; }
  [[nodiscard]] double log_upper_bound() const { return log_upper_bound_; }
  [[nodiscard]] Proposal proposal() const { return proposal_; }
  [[nodiscard]] bool saturated() const { return saturated_; }
  /// The most variables in a mini-bucket.
  [[nodiscard]] int ibound() const { return ibound_; }

 private:
  Proposal proposal_;
  SampleSpace space_;
  std::optional<SampledMarginals> marginals_;
  double log_upper_bound_ = infinity;
  double table_bytes_;
  int ibound_ = 0;
  bool saturated_ = false;
};

}  // namespace reckon
