#pragma once

#include "anneal/mean_field.hpp"
#include "core/random.hpp"
#include "optimize/peaks.hpp"

namespace reckon {

/// A mean-field optimum: one region of the model's weight.
struct Basin {
  MeanField beliefs;
  double log_bound = log_zero;  ///< Under the softened model.
  int times_found = 0;          ///< By searches that started afresh.
};

struct Basins {
  std::vector<Basin> all;       ///< Distinct, the highest bound first.
  double log_floor = log_zero;  ///< The best bound under the true model.
  /// Whether basins that matter were still turning up when the climbs ended.
  bool may_lack_some = false;
};

/// Climbs from the peaks, from uniform beliefs and from states that chains settle in, which find
/// the regions that are wide and not high. It stops after `work`, or when `enough` expires.
Basins find_basins(const Conditionals& model, const Peaks& peaks, double work, Random& random,
                   const Deadline& enough, const Deadline& deadline);

}  // namespace reckon
