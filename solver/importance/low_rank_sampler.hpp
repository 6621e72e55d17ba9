#pragma once

#include <memory>

#include "engine/pilot.hpp"
#include "importance/low_rank_pass.hpp"

namespace reckon {

/// The engine of resampling with low-rank messages. Trials choose the sweep and the rank.
class LowRankSampler final : public Sampler {
 public:
  LowRankSampler(const FactorGraph& graph, Task task, Budget budget)
      : graph_(graph), primal_(graph), task_(task), budget_(std::move(budget)) {}

  /// Once, and first, at a low rank. Unless it `must_run`, it tries only sweeps whose steps are
  /// local, and only if that is cheap.
  Findings run_trials(bool must_run, const Progress& progress = {});
  /// Sweeps the other way. A region that looks light from one end is cut from the messages without
  /// a trace, however much it weighs in the end.
  Findings check_in_reverse(const Progress& progress = {});
  /// Doubles the rank for as long as that does better, and may come to beat the rival.
  Findings refine(const Pilot& rival, const Progress& progress = {});

  [[nodiscard]] std::string name() const override { return "low-rank resampling"; }
  [[nodiscard]] const Pilot& pilot() const override { return best_.pilot; }
  [[nodiscard]] bool has_messages() const { return best_.pass != nullptr; }
  Findings sample(double bytes, const Progress& progress) override;
  std::optional<Drawer> drawer(double bytes, double work, Findings& found) override;

 private:
  struct Route {
    std::string name;
    Order order;
    std::vector<FrontierStep> steps;
  };
  struct Trial {
    std::shared_ptr<const Route> route{};
    int rank = 0;
    double bytes = 0, discarded = 0;
    std::unique_ptr<const LowRankPass> pass{};
    Pilot pilot{};
  };

  /// Null if its spans hold more places.
  [[nodiscard]] std::shared_ptr<const Route> route_along(std::string name, Order order,
                                                         double most_places) const;
  [[nodiscard]] std::vector<std::shared_ptr<const Route>> list_routes(bool only_local) const;
  /// Returns whether the trial ran and took the lead.
  bool try_rank(const std::shared_ptr<const Route>& route, int rank, double share);
  [[nodiscard]] bool beats_the_best(const Trial& trial) const;
  void show(Findings& found, const Progress& progress) const;
  void describe_best(Findings& found) const;
  [[nodiscard]] bool is_good_enough() const;
  [[nodiscard]] DrawBatch draws_from(const LowRankPass& pass, Task task) const;

  const FactorGraph& graph_;
  PrimalGraph primal_;
  Task task_;
  Budget budget_;
  Trial best_;
  Pilot runner_up_;                       // of the last trial
  std::optional<double> disputed_log_z_;  // the higher of two sweeps that disagreed
  std::uint64_t trials_ = 0;
  double slowness_ = 1;  // of the messages against their price, where some ran out of time
};

}  // namespace reckon
