#include "sampling/tally.hpp"

#include <cassert>

namespace reckon {

void Tally::plan_runs(int runs, std::uint64_t samples_per_run) {
  assert(samples_ == 0);
  run_log_sums_.assign(runs, log_zero);
  samples_per_run_ = samples_per_run;
}

void Tally::set_cap(double log_cap) {
  assert(samples_ == 0);
  log_cap_ = log_cap;
}

double Tally::add(double log_estimate, std::uint64_t samples) {
  assert(samples > 0 && !std::isnan(log_estimate));
  const auto weight = static_cast<double>(samples);
  if (samples_ < run_log_sums_.size() * samples_per_run_) {
    double& sum = run_log_sums_[mean_.count() % run_log_sums_.size()];
    sum = log_add(sum, log_estimate + std::log(weight));
  }
  mean_.add(log_estimate, weight);
  log_.add(log_estimate, weight);
  samples_ += samples;
  return std::min(
      std::exp(log_estimate - mean_.log_mean()) * weight / static_cast<double>(samples_), 1.0);
}

std::vector<double> Tally::run_logs() const {
  std::vector<double> runs = run_log_sums_;
  for (double& run : runs) run -= std::log(static_cast<double>(samples_per_run_));
  return runs;
}

Tally::Bounds Tally::bounds(double risk) const {
  risk *= share_of_risk_;
  if (log_cap_ == infinity) return {betting_lower_bound(log_.logs(), risk)};
  constexpr double lower_share = 0.9;  // of the risk: it is the bound that can come close
  return {betting_lower_bound(log_.logs(), risk * lower_share),
          betting_upper_bound(log_.logs(), log_cap_, risk * (1 - lower_share))};
}

}  // namespace reckon
