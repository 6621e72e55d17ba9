#pragma once

#include <cstdint>
#include <optional>

#include "core/log_math.hpp"

namespace reckon {

/// A mergeable weighted mean of non-negative values of any size, given and returned as logarithms.
class LogMean {
 public:
  void add(double log_value, double weight);
  void merge(const LogMean& other);

  [[nodiscard]] std::uint64_t count() const { return count_; }
  [[nodiscard]] double log_mean() const;
  /// The standard error over the mean, for values whose variance is inverse to their weight.
  [[nodiscard]] std::optional<double> relative_error() const;
  /// How many equal terms the weighted sum is worth (the effective sample size of Kish 1965).
  [[nodiscard]] double effective_count() const;

 private:
  std::uint64_t count_ = 0;
  double weight_ = 0;
  // The largest value. The sums are over it, or a huge Z would round a small variance away.
  double origin_ = 0;
  double log_sum_ = log_zero;           // of weight * value
  double log_moment_ = log_zero;        // of weight * value^2
  double log_term_squares_ = log_zero;  // of (weight * value)^2
};

}  // namespace reckon
