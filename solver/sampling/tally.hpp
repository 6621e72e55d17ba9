#pragma once

#include "sampling/bounds.hpp"

namespace reckon {

/// What a run's batches add up to. Estimates and bounds are logarithms.
class Tally {
 public:
  /// Batch k belongs to run k mod `runs`, which is to have `samples_per_run`. Samples that the
  /// clock leaves undrawn count as zero, so that the runs' means can only err low. Those beyond
  /// them belong to no run.
  void plan_runs(int runs, std::uint64_t samples_per_run);
  /// No batch's estimate can exceed this. It must be set before the first.
  void set_cap(double log_cap);
  /// For one of several tallies, of which one is chosen by what they show. The shares sum to 1.
  void set_share_of_risk(double share) { share_of_risk_ = share; }

  /// Takes an estimate that is unbiased whatever those before it were. Returns its share of the
  /// mean so far, which is NaN while that is 0.
  double add(double log_estimate, std::uint64_t samples);

  [[nodiscard]] const LogMean& mean() const { return mean_; }
  [[nodiscard]] bool has_weight() const { return mean_.log_mean() != log_zero; }
  [[nodiscard]] std::uint64_t samples() const { return samples_; }
  [[nodiscard]] std::span<const double> batch_logs() const { return log_.logs(); }
  /// The mean of each planned run.
  [[nodiscard]] std::vector<double> run_logs() const;

  struct Bounds {
    double log_lower = log_zero, log_upper = infinity;
  };
  /// They hold together, except with probability `risk`.
  [[nodiscard]] Bounds bounds(double risk) const;

 private:
  LogMean mean_;
  EstimateLog log_;
  std::uint64_t samples_ = 0;
  double log_cap_ = infinity, share_of_risk_ = 1;
  std::vector<double> run_log_sums_;
  std::uint64_t samples_per_run_ = 0;
};

}  // namespace reckon
