#include "sampling/log_mean.hpp"

namespace reckon {

void LogMean::add(double log_value, double weight) {
  LogMean single;
  single.count_ = 1;
  single.weight_ = weight;
  if (log_value != log_zero) {
    single.origin_ = log_value;
    single.log_sum_ = single.log_moment_ = std::log(weight);
    single.log_term_squares_ = 2 * single.log_sum_;
  }
  merge(single);
}

void LogMean::merge(const LogMean& other) {
  count_ += other.count_;
  weight_ += other.weight_;
  if (other.log_sum_ == log_zero) return;
  const double origin = log_sum_ == log_zero ? other.origin_ : std::max(origin_, other.origin_);
  const auto add = [&](double& own, double others, int power) {
    own = log_add(own + power * (origin_ - origin), others + power * (other.origin_ - origin));
  };
  add(log_sum_, other.log_sum_, 1);
  add(log_moment_, other.log_moment_, 2);
  add(log_term_squares_, other.log_term_squares_, 2);
  origin_ = origin;
}

double LogMean::log_mean() const {
  return count_ == 0 ? log_zero : origin_ + (log_sum_ - std::log(weight_));
}

std::optional<double> LogMean::relative_error() const {
  if (count_ < 2 || log_sum_ == log_zero) return std::nullopt;
  const double spread = std::expm1(log_moment_ - 2 * log_sum_ + std::log(weight_));
  return std::sqrt(std::max(spread, 0.0) / static_cast<double>(count_ - 1));
}

double LogMean::effective_count() const {
  return log_sum_ == log_zero ? 0 : std::exp(2 * log_sum_ - log_term_squares_);
}

}  // namespace reckon
