// Bounds on the mean of non-negative estimates, with no assumption on their variance. Estimates
// and bounds are logarithms. A bound is wrong with probability at most `risk`. The lower bounds
// also hold for estimates that err low.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "sampling/log_mean.hpp"

namespace reckon {

/// From the least of a fixed number of independent estimates (Gogate and Dechter 2010, Theorem 7).
double markov_min_bound(std::span<const double> logs, double risk);

/// Markov's inequality on the average of a fixed number of estimates.
double markov_average_bound(std::span<const double> logs, double risk);

/// From the running product (Gogate, Bidyuk and Dechter 2007). It holds whenever the run stops.
double martingale_bound(std::span<const double> logs, double risk);

/// A betting confidence sequence (Waudby-Smith and Ramdas 2023). It holds whenever the run stops,
/// and unlike the others it closes in on the mean however the estimates are spread.
double betting_lower_bound(std::span<const double> logs, double risk);

/// The same from above, for unbiased estimates that can never exceed the cap.
double betting_upper_bound(std::span<const double> logs, double log_cap, double risk);

/// The Pareto shape of the largest estimates (Hill 1975): above 0.5 their variance looks infinite,
/// and above 1 their mean. Nothing from fewer than 20.
std::optional<double> tail_index(std::span<const double> logs);

/// A run's estimates in order. Later ones are averaged in ever larger groups, which are fixed
/// beforehand, so that the list grows with the logarithm of the run's length.
class EstimateLog {
 public:
  void add(double log_estimate, double weight);
  [[nodiscard]] std::span<const double> logs() const { return logs_; }

 private:
  std::vector<double> logs_;
  LogMean group_;
};

}  // namespace reckon
