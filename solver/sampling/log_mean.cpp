#include "sampling/log_mean.hpp"

namespace reckon {

void LogMean::add(double log_value, double weight) {
  LogMean single;
  single.count_ = 1;
  single.weight_ = weight;
  single.log_sum_ = log_value + std::log(weight);
  single.log_moment_ = single.log_sum_ + log_value;
  single.log_term_squares_ = 2 * single.log_sum_;
  merge(single);
}

void LogMean::merge(const LogMean& other) {
  count_ += other.count_;
  weight_ += other.weight_;
  log_sum_ = log_add(log_sum_, other.log_sum_);
  log_moment_ = log_add(log_moment_, other.log_moment_);
  log_term_squares_ = log_add(log_term_squares_, other.log_term_squares_);
}

double LogMean::log_mean() const { return count_ == 0 ? log_zero : log_sum_ - std::log(weight_); }

std::optional<double> LogMean::relative_error() const {
  if (count_ < 2 || log_sum_ == log_zero) return std::nullopt;
  const double spread = std::expm1(log_moment_ - log_sum_ - log_mean());
  return std::sqrt(std::max(spread, 0.0) / static_cast<double>(count_ - 1));
}

double LogMean::effective_count() const {
  return log_sum_ == log_zero ? 0 : std::exp(2 * log_sum_ - log_term_squares_);
}

}  // namespace reckon
