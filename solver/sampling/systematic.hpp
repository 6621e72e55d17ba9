#pragma once

#include <span>

#include "core/random.hpp"
#include "core/vector_math.hpp"

namespace reckon {

/// Systematic resampling (Kitagawa 1996). Each index is chosen, on average, in proportion to its
/// weight, and never if that is 0. Some weight must be above 0.
inline void resample_systematically(std::span<const double> weights, std::span<int> chosen,
                                    Random& random) {
  std::size_t last = weights.size() - 1;
  while (weights[last] == 0) --last;
  const double step = sum_of(weights) / static_cast<double>(chosen.size());
  double mark = random.uniform() * step;
  std::size_t i = 0;
  for (int& index : chosen) {
    while (i < last && mark >= weights[i]) mark -= weights[i++];
    index = static_cast<int>(i);
    mark += step;
  }
}

/// Whether so few of the weights carry their sum that resampling is worth its noise.
inline bool is_degenerate(std::span<const double> weights) {
  constexpr double least_effective_share = 0.5;
  const double sum = sum_of(weights);
  return sum * sum <
         least_effective_share * static_cast<double>(weights.size()) * dot(weights, weights.data());
}

}  // namespace reckon
