// Annealed importance sampling (Neal 2001) with resampling (Del Moral, Doucet and Jasra 2006), from
// a mixture of product distributions to the model.
//
// Each part of the mixture starts its own group of chains, whose weights alone would estimate all
// of Z, but in practice see only their own region. So a chain's last state counts only by the
// part's share of the mixture there. The shares sum to 1 everywhere, so the parts' estimates sum to
// an unbiased one of Z, whether or not the chains cross between regions: the balance heuristic of
// Veach and Guibas (1995).
#pragma once

#include "anneal/basins.hpp"
#include "anneal/ladder.hpp"
#include "engine/findings.hpp"
#include "model/gibbs_chains.hpp"
#include "sampling/batch_runner.hpp"

namespace reckon {

class AnnealedMixture {
 public:
  /// With no basins there is one part, the uniform distribution: plain tempering.
  AnnealedMixture(const Conditionals& model, std::span<const Basin> basins);

  /// One run of each part, of about this many sweeps in all, sets its temperatures and its share of
  /// later sweeps. It draws no estimate.
  void tune(double sweeps, const BatchRun& run);

  /// An unbiased estimate. A sweep is one of all the chains in a group. `drawn`, if given, gets one
  /// of the states behind it, with a chance in proportion to its part.
  Counted run(Task task, std::uint64_t sweeps, Random& random, const Deadline& deadline,
              std::vector<int>* drawn = nullptr) const;

  [[nodiscard]] std::size_t size() const { return parts_.size(); }
  /// As tuned: of Z, for each part.
  [[nodiscard]] double share_of_z(std::size_t part) const { return parts_[part].share_of_z; }
  /// Fewer sweeps than this leave parts that matter out of a run, or give them too few steps.
  [[nodiscard]] double least_sweeps() const;
  /// With the work at the ends of the runs.
  [[nodiscard]] double work_of(double sweeps) const;

 private:
  struct Part {
    std::vector<double> log_base;
    double log_weight;  // in the mixture
    Ladder ladder;
    double share_of_z = 1, share_of_sweeps = 1;
  };
  struct Outcome {
    double log_z = log_zero;
    std::vector<double> marginals{};  // by value
    std::vector<Ladder::Observed> steps{};

    auto fields() { return std::tie(log_z, marginals, steps); }
  };

  Outcome anneal(const Part& part, std::span<const double> betas, Task task, Random& random,
                 const Deadline& deadline, std::vector<int>* drawn = nullptr) const;
  [[nodiscard]] GibbsChains::ByChain<double> log_shares(const Part& part,
                                                        const GibbsChains& chains) const;
  [[nodiscard]] double work_per_look() const;

  const Conditionals& model_;
  std::vector<Part> parts_;
};

}  // namespace reckon
