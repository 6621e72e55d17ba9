#include "sampling/batch_means.hpp"

#include <cassert>
#include <cmath>
#include <numeric>

#include "core/vector_math.hpp"

namespace reckon {

double autocovariance(std::span<const double> series, SeriesShape shape, std::size_t lag) {
  assert(series.size() == shape.chains * shape.length);
  double sum = 0;
  for (std::size_t start = 0; lag < shape.length && start < series.size(); start += shape.length) {
    sum += dot(series.subspan(start, shape.length - lag), &series[start + lag]);
  }
  return sum / static_cast<double>(series.size());
}

Correlation correlation_of(std::span<const double> series, SeriesShape shape) {
  const double variance = autocovariance(series, shape, 0);
  if (variance == 0) return {};
  double total = -variance;
  double moment = 0;
  for (std::size_t lag = 0; lag < shape.length; lag += 2) {
    const double even = autocovariance(series, shape, lag);
    const double odd = autocovariance(series, shape, lag + 1);
    if (even + odd <= 0) break;
    total += 2 * (even + odd);
    moment += 2 * (static_cast<double>(lag) * (even + odd) + odd);
  }
  // A series that alternates has a total near zero, but is not slow.
  total = std::max(total, variance);
  return {total / variance, std::abs(moment) / total};
}

Values scaled_deviations(std::span<const double> series, SeriesShape shape, std::size_t size) {
  assert(series.size() == shape.chains * shape.length);
  assert(size >= 1 && size <= shape.length);
  Values sums;
  for (std::size_t start = 0; start < series.size(); start += shape.length) {
    for (std::size_t at = 0; at + size <= shape.length; at += size) {
      const std::span<const double> batch = series.subspan(start + at, size);
      sums.push_back(std::accumulate(batch.begin(), batch.end(), 0.0));
    }
  }
  const auto count = static_cast<double>(sums.size());
  const double mean = sum_of(sums) / count;
  const double scale = 1 / std::sqrt(static_cast<double>(size) * (count - 1));
  for (double& sum : sums) sum = (sum - mean) * scale;
  return sums;
}

}  // namespace reckon
