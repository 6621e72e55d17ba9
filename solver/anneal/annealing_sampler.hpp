#pragma once

#include <memory>

#include "anneal/annealed_mixture.hpp"
#include "engine/sampler.hpp"
#include "optimize/peak_search.hpp"

namespace reckon {

/// The engine of annealed importance sampling. Its samples are sweeps of a group of chains.
class AnnealingSampler final : public Sampler {
 public:
  enum class Role : std::uint8_t {
    temper,  ///< From the uniform distribution.
    anneal,  ///< From the peaks, which each turn first looks for.
    check,   ///< It only looks for them, for a floor.
  };
  AnnealingSampler(const Conditionals& model, Role role, Task task, Budget budget);

  [[nodiscard]] Bid bid(const Standing& standing) const override;
  Findings advance(double work, const Standing& standing, const Progress& progress) override;
  [[nodiscard]] std::vector<std::string> doubts(const FinalBatches& drawn,
                                                const Standing& standing) const override;

  [[nodiscard]] std::string name() const override {
    return search_ ? "annealing from the peaks" : "tempering";
  }
  [[nodiscard]] const Pilot& pilot() const override { return pilot_; }
  /// There may be more peaks like those that it starts from.
  [[nodiscard]] bool is_unsure() const override { return was_cut_short_ || rests_on_rare_finds_; }
  [[nodiscard]] bool overrules(const Standing& standing) const override;
  [[nodiscard]] std::optional<Pace> pace() const override;
  BatchSource source(double samples, double bytes, Findings& found) override;
  std::optional<Drawer> drawer(double bytes, double work, Findings& found) override;

 private:
  [[nodiscard]] Method method() const { return search_ ? Method::anneal : Method::temper; }
  [[nodiscard]] DrawBatch draws(Task task) const;
  [[nodiscard]] int workers() const {
    return model_.workers_within(budget_.bytes / 4, budget_.threads);
  }
  void describe(Findings& found) const;
  [[nodiscard]] double priced(double work) const;
  Basins climb(double work);
  void run_trials(double work, Findings& found);
  [[nodiscard]] bool peaks_hold_the_weight(double log_z) const;
  [[nodiscard]] bool may_lack_peaks(double log_z, const Standing& standing) const;
  std::uint64_t next_seed();

  const Conditionals& model_;
  Role role_;
  Task task_;
  Budget budget_;
  std::optional<PeakSearch> search_;
  double log_around_peaks_ = log_zero;  // the best floor that came from them
  double log_heaviest_;                 // no assignment weighs more
  bool looks_for_needles_;
  int turns_ = 0;
  std::unique_ptr<AnnealedMixture> mixture_;
  Pilot pilot_;
  std::uint64_t rounds_ = 0;
  // The first: peaks that matter were still turning up when the time to climb them ran out.
  bool was_cut_short_ = false, rests_on_rare_finds_ = false;
};

/// One short run from the uniform distribution, for a rough estimate.
Findings temper_briefly(const FactorGraph& graph, Task task, const Budget& budget);

}  // namespace reckon
