#pragma once

#include "core/log_math.hpp"
#include "support/catch.hpp"

namespace reckon::testing {

/// Checks that independent estimates, given as logarithms, average the truth within five standard
/// errors, and that these are small enough for that to mean something.
template <class Estimate>
void require_unbiased(double log_truth, int count, double largest_error, Estimate estimate) {
  double sum = 0;
  double squares = 0;
  for (int i = 0; i < count; ++i) {
    const double log = estimate();
    if (log_truth == log_zero) REQUIRE(log == log_zero);
    const double excess = log_truth == log_zero ? 0 : std::expm1(log - log_truth);
    sum += excess;
    squares += excess * excess;
  }
  const double error = std::sqrt(std::max(0.0, squares - sum * sum / count) / count / (count - 1));
  REQUIRE(error < largest_error);
  // The defensive draws are too rare to show in the variance.
  constexpr double unseen = 1e-5;
  REQUIRE_THAT(sum / count, WithinAbs(0, 5 * error + unseen));
}

/// Within five of a binomial's standard deviations, and a few draws more for its skew.
inline void require_share_near(double share, double truth, double draws) {
  REQUIRE_THAT(share, WithinAbs(truth, 5 * std::sqrt(truth * std::abs(1 - truth) / draws) +
                                           (truth > 0 ? 3 : 0) / draws));
}

}  // namespace reckon::testing
