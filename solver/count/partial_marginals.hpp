// Marginals where Z is within reach, but not all of them at once. Variables that cost Z nothing do
// that: unobserved descendants, and those that others define. A group of them at a time is put
// back, and what is then still open comes from exact draws, which beat any weighted sampler.
#pragma once

#include "count/strategy.hpp"

namespace reckon {

/// Each step goes on from the last. Throws Expired.
class PartialMarginals {
 public:
  /// `known` has open chances. The references must outlive this.
  PartialMarginals(const Model& model, const Evidence& evidence, std::vector<int> wanted,
                   Marginals known, double most_searched, Budget budget, Answer& answer);

  /// Returns whether it has Z. It goes beyond the quick steps only once.
  bool count(Reach reach);
  /// In place of that, for an answer that has Z.
  void take_draws(std::optional<ExactDraws> draws);
  [[nodiscard]] double draws_needed() const;

  [[nodiscard]] bool has_draws() const { return draws_.has_value(); }
  [[nodiscard]] bool has_counted() const { return answer_.known_log_z() || count_seconds_; }

  /// After a count. Each returns whether the answer is final.
  bool solve_group();
  bool draw();
  /// Whether the groups that are left may be solved in this work, after so much for those before.
  [[nodiscard]] bool may_finish(double work, double spent) const;
  [[nodiscard]] bool has_groups() const { return groups_ > 0; }

 private:
  [[nodiscard]] std::vector<int> open_variables() const;
  bool finish_if_none_is_open();

  const Model& model_;
  const Evidence& evidence_;
  std::vector<int> wanted_;
  Marginals known_;
  double most_searched_;  // of a formula's variables
  Budget budget_;
  Answer& answer_;

  std::optional<ExactDraws> draws_;
  std::optional<double> count_seconds_;  // of a count that went beyond the quick steps
  double group_size_;
  int groups_ = 0, tries_ = 0;
};

}  // namespace reckon
