// Chooses the resampling sampler's order and mini-bucket size by short trial runs.
#pragma once

#include <memory>

#include "engine/pilot.hpp"
#include "importance/look_ahead.hpp"

namespace reckon {

/// The engine of resampling with mini-buckets, in stages so that others may run between them.
class Tuner final : public Sampler {
 public:
  Tuner(const FactorGraph& graph, SamplerOptions options, Budget budget);

  /// Once, and first. `planned` is the order of the best exact plan, or empty. Orders are
  /// tried only while they may come to beat the rival.
  Findings run_trials(const Order& planned, const Pilot& rival = {}, const Progress& progress = {});

  /// Tries larger mini-buckets for the best order, for as long as they do better.
  Findings refine(const Progress& progress = {});

  [[nodiscard]] std::string name() const override { return "resampling with mini-buckets"; }
  [[nodiscard]] const Pilot& pilot() const override;
  Findings sample(double bytes, const Progress& progress) override;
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

  void list_orders(const Order& planned);
  void choose_order(Findings& found, const Progress& progress);
  void run_round(std::vector<Trial> trials, double building_share, Findings& found,
                 const Progress& progress);
  void build(Trial& trial, double building_work, double bytes) const;
  void run_trial(Trial& trial, double building_work, double sampling_work, Random& random) const;
  void sort_trials();
  void describe_best(Findings& found) const;
  [[nodiscard]] double work_left() const;

  const FactorGraph& graph_;
  SamplerOptions options_;
  Budget budget_;
  std::vector<Trial> trials_;        // the best first
  double rate_ = nominal_work_rate;  // work per second and thread
  double hopeless_cost_ = infinity;
  double sampling_work_ = 0;  // of one trial
  std::uint64_t rounds_ = 0;
};

}  // namespace reckon
