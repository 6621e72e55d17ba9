#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace reckon {

/// How beta goes from 0 to 1 in an annealing run of any number of steps.
class Ladder {
 public:
  /// Steps start small enough for a log weight that can change by this much, and grow
  /// geometrically.
  explicit Ladder(double largest_change);

  /// What a run saw of its chains' log ratios at one step.
  struct Observed {
    double variance = 0;
    double squared_jump = 0;  ///< The mean, over the step's sweep.
  };
  /// Steps of equal thermodynamic length (Sivak and Crooks 2012): small where the chains differ
  /// much or move slowly. `betas` is the run's, and has one entry more.
  Ladder(std::vector<double> betas, std::span<const Observed> steps);

  /// With both ends.
  [[nodiscard]] std::vector<double> betas(std::uint64_t steps) const;

 private:
  std::vector<double> betas_, lengths_;  // the length is from 0 to that beta
};

}  // namespace reckon
