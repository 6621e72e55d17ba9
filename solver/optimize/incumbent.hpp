#pragma once

#include <span>
#include <vector>

#include "core/log_math.hpp"

namespace reckon {

/// In log weight. What is heavier by no more than this counts as a tie, since rounding alone can
/// give so much.
inline double tie_tolerance(double log_weight) {
  return 1e-10 + (log_weight == log_zero ? 0 : 1e-14 * std::abs(log_weight));
}

/// What is known of a graph's likeliest assignment: the findings of the engines that look for it.
struct Incumbent {
  /// Of all the variables. Those of summed ones are only some that have weight, if any do.
  std::vector<int> values{};
  double log_weight = log_zero;   ///< log_zero until an assignment with weight is known.
  double log_ceiling = infinity;  ///< No assignment weighs more.

  [[nodiscard]] bool has_weight() const { return log_weight != log_zero; }
  /// What an assignment has to exceed.
  [[nodiscard]] double to_beat() const {
    return has_weight() ? log_weight + tie_tolerance(log_weight) : log_zero;
  }
  /// Also if it is proved that no assignment has weight.
  [[nodiscard]] bool is_proved() const { return log_ceiling <= to_beat(); }

  /// Returns whether it was better.
  bool offer(std::span<const int> other, double its_log_weight) {
    if (its_log_weight <= to_beat()) return false;
    values.assign(other.begin(), other.end());
    log_weight = its_log_weight;
    return true;
  }
  void limit_above(double log_bound) { log_ceiling = std::min(log_ceiling, log_bound); }
  void declare_proved() { log_ceiling = log_weight; }
  void merge(const Incumbent& other) {
    offer(other.values, other.log_weight);
    limit_above(other.log_ceiling);
  }
};

}  // namespace reckon
