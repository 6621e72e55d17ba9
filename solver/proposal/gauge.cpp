#include "proposal/gauge.hpp"

#include <algorithm>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

double range_of(std::span<const double> logs) {
  const auto [lowest, highest] = finite_range(logs);
  return std::max(0.0, highest - lowest);
}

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
  for (const LogFactor& factor : factors) range += range_of(factor.logs);
  if (range < strong) return {};
  std::vector<int> variables;
  for (const LogFactor& factor : factors)
    variables.insert(variables.end(), factor.scope.begin(), factor.scope.end());
  std::ranges::sort(variables);
  variables.erase(std::unique(variables.begin(), variables.end()), variables.end());

  std::vector<Gauge> gauges;
  for (const int v : variables) {
    Gauge gauge{v, std::vector<double>(sizes[v], 0)};
    std::vector<std::pair<LogFactor*, std::vector<double>>> parts;
    for (LogFactor& factor : factors) {
      if (!std::ranges::binary_search(factor.scope, v)) continue;
      parts.emplace_back(&factor, largest_by_value(factor, v, sizes));
      std::ranges::transform(gauge.logs, parts.back().second, gauge.logs.begin(), std::plus());
    }
    if (range_of(gauge.logs) < strong) continue;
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
