#pragma once

#include <bitset>

#include "engine/budget.hpp"
#include "engine/findings.hpp"
#include "model/subproblem.hpp"

namespace reckon {

/// Gathers the findings of one call to `solve` or `bound`, and shows the caller the answer so far.
class Answer {
 public:
  Answer(const Options& options, const Budget& budget) : options_(options), budget_(budget) {}

  /// `restore` leads from the graph that they are about to the caller's model. It may be empty if
  /// they hold no marginals.
  void add(Findings found, const Restore& restore = {});
  /// For an engine to show its findings before it returns them. `restore` must outlive it.
  [[nodiscard]] Progress progress(const Restore& restore);

  /// Whether Z is known or the budget is spent.
  [[nodiscard]] bool is_final() const { return all_.is_final(); }
  [[nodiscard]] std::optional<double> exact_log_z() const {
    return all_.exact ? std::optional(all_.exact->log_z) : std::nullopt;
  }
  [[nodiscard]] bool has_digits() const { return all_.digits.has_value(); }
  [[nodiscard]] Summary finish() const;

 private:
  using Kinds = std::bitset<7>;
  static Kinds kinds_in(const Findings& found);

  void merge(Findings found, const Restore& restore, Findings& all) const;
  void publish(Kinds kinds, const std::function<Findings()>& gather);

  const Options& options_;
  const Budget& budget_;
  Findings all_;  // in terms of the caller's model
  Kinds published_;
  double next_publication_ = 0;
};

}  // namespace reckon
