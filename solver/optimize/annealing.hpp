// Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983), a group of chains at a time.
#pragma once

#include "model/gibbs_chains.hpp"

namespace reckon {

/// Chains from uniform draws. Every other one holds a variable, chosen by its number of factors, at
/// its first value: a variable that switches between regimes would always take the one that is
/// easier to reach.
GibbsChains fresh_chains(const Conditionals& model, Random& random);

/// Runs sweeps whose beta, the inverse temperature, goes geometrically from one value to another.
void cool(GibbsChains& chains, double from, double to, int sweeps, Random& random,
          const Deadline& deadline);

class Annealing {
 public:
  /// One quick anneal finds the temperatures between which the model orders itself.
  Annealing(const Conditionals& model, Random& random, const Deadline& deadline);
  static constexpr int calibration_sweeps = 32;

  /// Tries other ranges of temperature, and keeps those whose chains end highest. The first
  /// follows the largest gains, and so misses small weights among heavy penalties.
  void tune(std::uint64_t seed, int threads, const Deadline& deadline);
  [[nodiscard]] double tuning_work() const;

  /// Where each chain ends, from a fresh start.
  [[nodiscard]] std::vector<std::vector<int>> run(int sweeps, Random& random,
                                                  const Deadline& deadline) const;

 private:
  struct Range {
    double hot, cold, frozen;  // values of beta
  };

  [[nodiscard]] std::vector<Range> trials() const;
  [[nodiscard]] std::vector<std::vector<int>> run(const Range& range, int sweeps, Random& random,
                                                  const Deadline& deadline) const;

  const Conditionals& model_;
  std::vector<Range> ranges_;  // each run takes one
};

}  // namespace reckon
