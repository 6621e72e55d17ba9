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

  /// Where each chain ends, from a fresh start.
  [[nodiscard]] std::vector<std::vector<int>> run(int sweeps, Random& random,
                                                  const Deadline& deadline) const;

 private:
  const Conditionals& model_;
  double hot_ = 1, cold_ = 1, frozen_ = 1;
};

}  // namespace reckon
