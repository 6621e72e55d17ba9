#pragma once

#include <memory>

#include "engine/sampler.hpp"
#include "importance/low_rank_pass.hpp"

namespace reckon {

/// The engine of resampling with low-rank messages. Each turn is one trial. The first ones choose
/// the sweep, one sweeps the other way, and the others double the rank while that does better.
class LowRankSampler final : public Sampler {
 public:
  /// Unless it `must_run`, it tries only sweeps whose steps are local, and only if that is cheap.
  LowRankSampler(const FactorGraph& graph, Task task, bool must_run, Budget budget)
      : graph_(graph),
        primal_(graph),
        task_(task),
        must_run_(must_run),
        budget_(std::move(budget)) {}

  [[nodiscard]] Bid bid(const Standing& standing) const override;
  Findings advance(double work, const Standing& standing, const Progress& progress) override;
  [[nodiscard]] std::vector<std::string> doubts(const FinalBatches& drawn,
                                                const Standing& standing) const override;

  [[nodiscard]] std::string name() const override { return "low-rank resampling"; }
  [[nodiscard]] const Pilot& pilot() const override { return best_.pilot; }
  [[nodiscard]] bool checks_itself() const override { return true; }
  [[nodiscard]] std::optional<Pace> pace() const override;
  BatchSource source(double samples, double bytes, Findings& found) override;
  std::optional<Drawer> drawer(double bytes, double work, Findings& found) override;

 private:
  struct Route {
    std::string name;
    Order order;
    std::vector<FrontierStep> steps;
    const FactorGraph* tables;  // balanced, or as they were given
  };
  struct Trial {
    std::shared_ptr<const Route> route{};
    int rank = 0;
    double bytes = 0, discarded = 0;
    std::unique_ptr<const LowRankPass> pass{};
    Pilot pilot{};
  };

  struct Attempt {
    enum class Kind : std::uint8_t { route, reverse, doubling } kind;
    std::size_t route;  // of those not yet tried
    int rank;
    double work;
  };

  /// Null if its spans hold more places.
  [[nodiscard]] std::shared_ptr<const Route> route_along(std::string name, Order order,
                                                         double most_places,
                                                         const FactorGraph& tables) const;
  [[nodiscard]] std::vector<std::shared_ptr<const Route>> list_routes(bool only_local) const;
  void prepare(double total);
  [[nodiscard]] std::optional<Attempt> next_attempt(const Standing& standing) const;
  void try_rank(const std::shared_ptr<const Route>& route, int rank, double total);
  void check_in_reverse(double total);
  [[nodiscard]] bool beats_the_best(const Trial& trial) const;
  void describe_best(Findings& found) const;
  [[nodiscard]] bool is_good_enough(double total) const;

  const FactorGraph& graph_;
  PrimalGraph primal_;
  Task task_;
  bool must_run_;
  Budget budget_;
  std::optional<std::vector<std::shared_ptr<const Route>>> untried_;
  FactorGraph balanced_;  // or a cut would drop what is light so far, and heavy later
  bool has_reversed_ = false;
  int highest_tried_ = 0;
  Trial best_;
  Pilot runner_up_;                       // of the last trial
  std::optional<double> disputed_log_z_;  // the higher of two sweeps that disagreed
  std::uint64_t trials_ = 0;
  double last_work_ = 0;  // of a whole trial, by the clock
  double slowness_ = 1;   // of the messages against their price, where some ran out of time
};

}  // namespace reckon
