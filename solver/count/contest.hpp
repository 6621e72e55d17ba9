#pragma once

#include "engine/pilot.hpp"

namespace reckon {

/// Compares samplers by their pilots, with each other and with the floor. These estimators err low,
/// so one that falls well short of another misses weight, however small its variance.
class Contest {
 public:
  /// The sampler must outlive this. Its pilot may still change.
  void enter(Sampler& sampler) { samplers_.push_back(&sampler); }
  void raise_floor(double log_floor) { log_floor_ = std::max(log_floor_, log_floor); }
  [[nodiscard]] double log_floor() const { return log_floor_; }

  /// Where no pilot has weight, the one that was entered last.
  [[nodiscard]] Sampler& leader() const;
  [[nodiscard]] bool is_caught_out(const Sampler& sampler) const;
  /// Whether it would lead if its cost fell by this factor.
  [[nodiscard]] bool may_win(const Sampler& sampler, double gain) const;
  /// Who was caught out, and the trials that the winner's final estimate is checked against.
  [[nodiscard]] Findings verdict(const Sampler& winner) const;

 private:
  [[nodiscard]] std::vector<const Pilot*> pilots() const;

  std::vector<Sampler*> samplers_;
  double log_floor_ = log_zero;
};

}  // namespace reckon
