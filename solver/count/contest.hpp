#pragma once

#include <memory>

#include "engine/sampler.hpp"

namespace reckon {

/// The explorers of one graph, and what they have found. It compares the samplers by their pilots,
/// with each other and with the floor. These estimators err low, so one that falls well short of
/// another misses weight, however small its variance.
class Contest {
 public:
  Explorer& enter(std::unique_ptr<Explorer> explorer);
  [[nodiscard]] std::span<const std::unique_ptr<Explorer>> explorers() const { return explorers_; }

  /// After each turn, and during it. Keeps the figures. It reads no engine, so others may be
  /// running.
  void take(const Findings& found);
  /// The closest bounds, the highest rough estimate, and the exact count if a trial made one.
  [[nodiscard]] const Findings& known() const { return known_; }

  /// Without the work, which is not its business.
  [[nodiscard]] Standing standing_of(const Explorer* explorer) const;
  /// The one to draw the final batches; null if none can. `total` is the work for the estimate.
  [[nodiscard]] Sampler* winner(double total) const;
  /// Who was caught out.
  [[nodiscard]] std::vector<std::string> verdict(const Sampler& winner) const;

  /// Whether the winner's batches fall short of weight that another sampler's trials have reached,
  /// by more than that one would err with this work.
  [[nodiscard]] bool has_better(const Sampler& winner, const LogMean& batches, double work) const;
  /// It is then caught out for good.
  void dismiss(const Sampler& winner) {
    dismissed_.push_back(&winner);
    standing_.reset();
  }
  /// Adds the engines' doubts, and the shortfall. `winner` is null for batches from elsewhere.
  void review(const Sampler* winner, FinalBatches drawn, Batches& batches) const;

 private:
  [[nodiscard]] double log_reached() const;
  [[nodiscard]] Sampler* leader() const;
  [[nodiscard]] bool is_caught_out(const Sampler& sampler) const;
  [[nodiscard]] Standing standing_under(const Sampler* leader, const Explorer* explorer) const;

  std::vector<std::unique_ptr<Explorer>> explorers_;
  std::vector<Sampler*> samplers_;
  std::vector<const Sampler*> dismissed_;
  Findings known_;
  // Every bid asks for them, and only a turn changes them.
  mutable std::optional<Standing> standing_;
  mutable const Sampler* leader_ = nullptr;
};

}  // namespace reckon
