#pragma once

#include <memory>

#include "anneal/annealed_mixture.hpp"
#include "engine/pilot.hpp"

namespace reckon {

/// The engine of annealed importance sampling. Its samples are sweeps of a group of chains.
class AnnealingSampler final : public Sampler {
 public:
  /// Without `peaks` it tempers, from the uniform distribution.
  AnnealingSampler(const Conditionals& model, const Peaks* peaks, Task task, Budget budget)
      : model_(model), peaks_(peaks), task_(task), budget_(std::move(budget)) {}

  /// First, for about this share of what is left. A later call starts from the peaks as they are
  /// then. The findings have a rough estimate, and a floor.
  Findings run_trials(double share);
  /// Only the floor, from mean field around the peaks.
  Findings find_floor(double share);

  [[nodiscard]] std::string name() const override {
    return peaks_ == nullptr ? "tempering" : "annealing from the peaks";
  }
  [[nodiscard]] const Pilot& pilot() const override { return pilot_; }
  /// Whether there may be more peaks like those that it starts from.
  [[nodiscard]] bool may_lack_peaks() const { return was_cut_short_ || rests_on_rare_finds_; }
  /// Whether peaks that matter were still turning up when its time to climb them ran out.
  [[nodiscard]] bool was_cut_short() const { return was_cut_short_; }
  Findings sample(double bytes, const Progress& progress) override;
  std::optional<Drawer> drawer(double bytes, double work, Findings& found) override;

 private:
  [[nodiscard]] Method method() const {
    return peaks_ == nullptr ? Method::temper : Method::anneal;
  }
  [[nodiscard]] DrawBatch draws(Task task) const;
  [[nodiscard]] int workers() const {
    return model_.workers_within(budget_.bytes / 4, budget_.threads);
  }
  void describe(Findings& found) const;
  Basins climb(double share);
  std::uint64_t next_seed();

  const Conditionals& model_;
  const Peaks* peaks_;
  Task task_;
  Budget budget_;
  std::unique_ptr<AnnealedMixture> mixture_;
  Pilot pilot_;
  std::uint64_t rounds_ = 0;
  bool was_cut_short_ = false, rests_on_rare_finds_ = false;
};

/// One short run from the uniform distribution, for a rough estimate.
Findings temper_briefly(const FactorGraph& graph, Task task, const Budget& budget);

}  // namespace reckon
