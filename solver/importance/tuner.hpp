// Chooses the resampling sampler's order and mini-bucket size by short trial runs. The trials have
// their own random streams and enter no mean, so the choice biases nothing.
#pragma once

#include <memory>

#include "importance/look_ahead.hpp"

namespace reckon {

/// The engine of resampling, in two stages so that another may run between them.
class Tuner {
 public:
  Tuner(const FactorGraph& graph, SamplerOptions options, Budget budget);

  /// Once, and first. `planned` is the order of the best exact plan, or empty.
  Findings run_trials(const Order& planned, const Progress& progress = {});

  /// The standard error that the whole budget should reach, in log10; infinity if no trial found
  /// any weight.
  [[nodiscard]] double expected_error() const;

  /// Whether trials ran, and none found any weight.
  [[nodiscard]] bool found_nothing() const {
    return !trials_.empty() && expected_error() == infinity;
  }

  /// Spends the rest of the budget with the best choice. It may have more memory than the trials.
  Findings sample(double bytes, const Progress& progress = {});

 private:
  struct Trial {
    std::string name;
    std::shared_ptr<const PseudoTree> tree;
    double entries = 0;  // of a mini-bucket, at most
    std::shared_ptr<const LookAhead> sampler{};
    std::uint64_t particles = 0;
    std::vector<double> logs{};
    std::optional<Counted> exact{};
    double work = 0;
    double variance = infinity;  // of a pass's logarithm, with what its low mean gives away
  };

  void list_orders(const Order& planned);
  void choose(Findings& found, const Progress& progress);
  void run_round(std::vector<Trial> trials, double building_share, Findings& found,
                 const Progress& progress);
  void build(Trial& trial, double building_work, double bytes) const;
  void run_trial(Trial& trial, double building_work, double sampling_work, Random& random) const;
  void sort_trials();
  [[nodiscard]] BatchSizes pass_sizes(const Trial& best, double bytes) const;
  [[nodiscard]] double work_left() const;

  const FactorGraph& graph_;
  SamplerOptions options_;
  Budget budget_;
  std::vector<Trial> trials_;        // the best first
  double rate_ = nominal_work_rate;  // work per second and thread
  double sampling_work_ = 0;         // of one trial
  std::uint64_t rounds_ = 0;
};

}  // namespace reckon
