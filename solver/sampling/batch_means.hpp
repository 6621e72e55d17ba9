// Variances from batch means. A series is one value for each stored batch, chain after chain.
#pragma once

#include <span>
#include <vector>

namespace reckon {

using Values = std::vector<double>;

struct SeriesShape {
  std::size_t chains = 1, length = 0;
};

/// Pooled over the chains and taken about zero, so chains that disagree look correlated.
double autocovariance(std::span<const double> series, SeriesShape shape, std::size_t lag);

struct Correlation {
  double time = 1;  ///< So many terms are worth one independent one.
  /// The mean lag of the autocovariances. Batches of b terms miss about this much over b of the
  /// variance.
  double length = 0;
};

/// By the initial positive sequence (Geyer 1992).
Correlation correlation_of(std::span<const double> series, SeriesShape shape);

/// Batches of `size` terms, scaled so that the dot product of two such estimates the asymptotic
/// covariance of their series (Nilakanta, Almquist and Jones, section 2.1). What is left at the end
/// of each chain is not used.
Values scaled_deviations(std::span<const double> series, SeriesShape shape, std::size_t size);

}  // namespace reckon
