// Trial runs choose among samplers. They have their own random streams and enter no mean and no
// bound, so the choice biases nothing.
#pragma once

#include "engine/batch_loop.hpp"

namespace reckon {

/// The estimates of Z from some trial passes of one size. All values are logarithms.
struct Pilot {
  std::vector<double> logs{};
  double work_per_pass = 0;
  /// Whether short passes of its sampler often agree far better than long ones bear out.
  bool flatters = false;

  /// Of the logarithms. Passes with no weight lower the mean and raise the variance.
  struct Spread {
    double mean = log_zero, variance = infinity, count = 0;
  };
  [[nodiscard]] Spread spread() const;
  [[nodiscard]] bool has_weight() const { return log_mean() != log_zero; }
  [[nodiscard]] double log_mean() const;
  /// Z is very likely above this, however heavy the tails. By Jensen's inequality the mean of the
  /// logarithms errs low, and by Markov's even a wild mean or product is seldom far too high.
  [[nodiscard]] double log_low() const;
  /// The most that these passes could be said to show.
  [[nodiscard]] double log_high() const;
  /// The work for a variance of 1.
  [[nodiscard]] double cost() const;
  /// The standard error that this much work should reach, in log10.
  [[nodiscard]] double expected_error(double work) const;
  /// Whether the passes fall well short of a value that Z is known to reach. They then miss weight.
  [[nodiscard]] bool is_caught_by(double log_reached) const;
};

/// The highest of a floor and of what the pilots show that Z reaches.
double log_reached(std::span<const Pilot* const> pilots, double log_floor);

/// The cheapest pilot that neither the floor nor another has caught out, or else the highest.
std::size_t best_pilot(std::span<const Pilot* const> pilots, double log_floor);

struct PilotRun {
  std::uint64_t seed = 0;
  int workers = 1;
  std::uint64_t samples = 1;  ///< In each pass.
  double work_per_sample = 0;
};

/// Stops early, after a few passes, once `enough` has expired.
Pilot run_pilot(const PilotRun& run, const DrawBatch& draw, const Budget& budget,
                const Deadline& enough);

inline constexpr int passes_per_pilot = 8;

/// The size of a pass that is to give one weighted draw: enough for even weights, if `work` allows.
double samples_per_draw(const Pilot& pilot, double work_per_sample, double work);

}  // namespace reckon
