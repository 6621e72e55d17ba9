#pragma once

#include "core/random.hpp"
#include "rank/fitted/blocks.hpp"

namespace reckon {

/// A Markov chain whose law is the posterior of the strengths and the spread: Metropolis steps on
/// each in turn. A normal law would not do, since results with no upset bound a difference of
/// strengths on one side only. Meanwhile the prior drifts up and down through its own law, which
/// the fit gives.
class ParameterChain {
 public:
  /// Starts near the fit.
  ParameterChain(const Strengths& fit, std::span<const NodeBlock> blocks, Random& random);

  /// With `tunes`, the steps' sizes are adapted, and the result is not yet a draw.
  const Parameters& sweep(bool tunes);

 private:
  double propose(double step);
  bool accepts(double log_ratio, double& step);
  [[nodiscard]] double log_likelihood(std::span<const double> odds) const;
  void shift(const NodeBlock& block, double& step);
  void change_spread();
  void stretch();

  std::span<const NodeBlock> blocks_;
  std::span<const Strengths::Link> links_;
  std::span<const double> priors_;
  Random& random_;
  bool tunes_ = false;
  std::size_t sweeps_;  // from a random start
  Parameters now_;
  std::vector<double> odds_;   // the strengths' exponentials
  std::vector<double> steps_;  // for each block
  double spread_step_, stretch_step_;
};

}  // namespace reckon
