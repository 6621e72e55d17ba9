// Chooses the resampling sampler's order and mini-bucket size by short trial runs.
#pragma once

#include <memory>

#include "engine/sampler.hpp"
#include "importance/look_ahead.hpp"

namespace reckon {

/// The engine of resampling with mini-buckets. Its first turn chooses the order, and later ones try
/// larger mini-buckets for as long as they do better.
class Tuner final : public Sampler {
 public:
  /// `planned` is the order of the best exact plan, or empty.
  Tuner(const FactorGraph& graph, Order planned, SamplerOptions options, Budget budget);

  [[nodiscard]] Bid bid(const Standing& standing) const override;
  Findings advance(double work, const Standing& standing, const Progress& progress) override;
  [[nodiscard]] std::vector<std::string> doubts(const FinalBatches& drawn,
                                                const Standing& standing) const override;

  [[nodiscard]] std::string name() const override { return "resampling with mini-buckets"; }
  [[nodiscard]] const Pilot& pilot() const override;
  [[nodiscard]] std::optional<Pace> pace() const override;
  BatchSource source(double samples, double bytes, Findings& found) override;
  std::optional<Drawer> drawer(double bytes, double work, Findings& found) override;

 private:
  struct Trial {
    std::string name;
    std::shared_ptr<const PseudoTree> tree;
    double entries = 0;  // of a mini-bucket, at most
    std::shared_ptr<const LookAhead> sampler{};
    std::uint64_t particles = 0;
    Pilot pilot{};
    double log_floor = log_zero;
    std::optional<Counted> exact{};
    double work = 0;
    double variance = infinity;  // of a pass's logarithm, with what its low mean gives away
  };

  void list_orders();
  void choose_order(double work, Findings& found, const Progress& progress);
  void refine(double work, Findings& found, const Progress& progress);
  void run_round(std::vector<Trial> trials, double building_work, const Deadline& enough,
                 Findings& found, const Progress& progress);
  void build(Trial& trial, double building_work, double bytes) const;
  void run_trial(Trial& trial, double building_work, double sampling_work, Random& random) const;
  void sort_trials();
  void describe_best(Findings& found) const;

  const FactorGraph& graph_;
  Order planned_;
  SamplerOptions options_;
  Budget budget_;
  std::vector<Trial> trials_;  // the best first
  double speed_ = 1;  // of the trials against their price, which varies much with the model
  double hopeless_cost_ = infinity;
  double sampling_work_ = 0;  // of one trial
  std::uint64_t rounds_ = 0;
  bool has_lost_ = false;                      // the last larger mini-buckets
  double next_share_ = tunable::order_trials;  // 0 once larger mini-buckets have done no better
};

}  // namespace reckon
