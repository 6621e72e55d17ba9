#include "proposal/gauge.hpp"

#include <algorithm>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

// For each value of the variable, the largest entry there over the largest of all; 1 for a zero.
std::vector<double> largest_by_value(const LogFactor& factor, int variable,
                                     std::span<const int> sizes) {
  const std::size_t stride = stride_of(variable, factor.scope, sizes);
  std::vector<double> largest(sizes[variable], log_zero);
  for (std::size_t i = 0; i < factor.logs.size(); ++i) {
    double& held = largest[i / stride % largest.size()];
    held = std::max(held, factor.logs[i]);
  }
  const double highest = std::ranges::max(largest);
  for (double& x : largest) x = x == log_zero ? 0 : x - highest;
  return largest;
}

}  // namespace

std::vector<Gauge> take_out_gauges(std::span<LogFactor> factors, std::span<const int> sizes) {
  constexpr double strong = 10;  // in log weight; less costs few digits, and a gauge costs time
  double range = 0;
  for (const LogFactor& factor : factors) range += finite_range(factor.logs).width();
  if (range < strong) return {};
  std::vector<Gauge> gauges;
  for (const int v : joint_scope(factors)) {
    Gauge gauge{v, std::vector<double>(sizes[v], 0)};
    std::vector<std::pair<LogFactor*, std::vector<double>>> parts;
    for (LogFactor& factor : factors) {
      if (!std::ranges::binary_search(factor.scope, v)) continue;
      parts.emplace_back(&factor, largest_by_value(factor, v, sizes));
      std::ranges::transform(gauge.logs, parts.back().second, gauge.logs.begin(), std::plus());
    }
    if (finite_range(gauge.logs).width() < strong) continue;
    for (const auto& [factor, part] : parts) {
      const std::size_t stride = stride_of(v, factor->scope, sizes);
      for (std::size_t i = 0; i < factor->logs.size(); ++i)
        factor->logs[i] -= part[i / stride % part.size()];
    }
    gauges.push_back(std::move(gauge));
  }
  return gauges;
}

}  // namespace reckon
