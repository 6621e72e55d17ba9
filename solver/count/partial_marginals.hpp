// Marginals where Z is within reach, but not all of them at once. Variables that cost Z nothing do
// that: unobserved descendants, and those that others define. A group of them at a time is put
// back, and what is then still open comes from exact draws, which beat any weighted sampler.
#pragma once

#include "count/reduction.hpp"
#include "count/strategy.hpp"

namespace reckon {

/// Each step goes on from the last. Throws Expired.
class PartialMarginals {
 public:
  /// With no targets, it is all the variables. The references must outlive this.
  PartialMarginals(const Model& model, const Evidence& evidence, std::span<const int> targets,
                   Reduction& reduction, Budget budget, Answer& answer);

  /// Its engines: Z alone, the groups, and last the draws. `plan_fits` says whether all the
  /// marginals can be eliminated within some work.
  std::vector<Seat> enter(Scheduler& scheduler, std::function<bool(double)> plan_fits);
  [[nodiscard]] bool has_begun() const { return has_begun_; }
  [[nodiscard]] bool has_draws() const { return draws_.has_value(); }

  /// Returns whether it has Z. It goes beyond the quick steps only once.
  bool count(Reach reach);
  /// After that. Returns whether the answer is final.
  bool draw();

 private:
  void begin();
  [[nodiscard]] Bid bid_count(const Horizon& horizon) const;
  void advance_count(double work, const Horizon& horizon);
  [[nodiscard]] double draws_needed() const;
  [[nodiscard]] bool groups_may_finish(const Horizon& horizon) const;
  void solve_group();
  [[nodiscard]] std::vector<int> open_variables() const;
  bool finish_if_none_is_open();

  const Model& model_;
  const Evidence& evidence_;
  std::span<const int> targets_;
  Reduction& reduction_;
  Budget budget_;
  Answer& answer_;
  std::function<bool(double)> plan_fits_;

  bool has_begun_ = false, has_asked_search_ = false;
  std::vector<int> wanted_;
  Marginals known_;                  // with open chances
  double most_searched_ = infinity;  // of a formula's variables
  std::optional<ExactDraws> draws_;
  std::optional<double> count_seconds_;  // of a count that went beyond the quick steps
  double group_size_ = 0;
  int groups_ = 0, tries_ = 0;
};

}  // namespace reckon
