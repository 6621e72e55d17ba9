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

  /// The tape leads back from the graph that they are about to the caller's model.
  void add(Findings found, const Tape& tape = {});
  /// For an engine to show its findings before it returns them. The tape must outlive it.
  [[nodiscard]] Progress progress(const Tape& tape);

  /// For a decision that explains those which were made from some point on.
  [[nodiscard]] std::size_t decision_count() const { return all_.decisions.size(); }
  void insert_decision(std::size_t place, std::string what) {
    all_.decisions.insert(all_.decisions.begin() + static_cast<std::ptrdiff_t>(place),
                          std::move(what));
  }

  /// Whether Z is known or the budget is spent.
  [[nodiscard]] bool is_final() const { return all_.is_final(); }
  [[nodiscard]] std::optional<double> exact_log_z() const {
    return all_.exact ? std::optional(all_.exact->log_z) : std::nullopt;
  }
  /// Also where the marginals are not exact.
  [[nodiscard]] std::optional<double> known_log_z() const {
    return all_.exact ? exact_log_z() : all_.exact_log_z;
  }
  [[nodiscard]] bool has_digits() const { return all_.digits.has_value(); }
  [[nodiscard]] Summary finish() const;

 private:
  using Kinds = std::bitset<7>;
  static Kinds kinds_in(const Findings& found);

  void merge(Findings found, const Tape& tape, Findings& all) const;
  void publish(Kinds kinds, const std::function<Findings()>& gather);

  const Options& options_;
  const Budget& budget_;
  Findings all_;  // in terms of the caller's model
  Kinds published_;
  double next_publication_ = 0;
};

}  // namespace reckon
