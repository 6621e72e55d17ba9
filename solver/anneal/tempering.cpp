#include "anneal/tempering.hpp"

#include "engine/batch_loop.hpp"
#include "model/local_moves.hpp"

namespace reckon {
namespace {

// In log weight, for a broken constraint. A higher end loses fewer runs, and takes longer steps.
constexpr double last_penalty = 16;
// The soft factors come in early, while the constraints still let a run move.
constexpr double penalty_at_full_strength = 2;

// The weight of one run is that of Neal (2001): a ratio of successive targets at each step.
Counted annealing_run(const FactorGraph& graph, const LocalMoves& moves, std::uint64_t sweeps,
                      Task task, Random& random, const Deadline& deadline) {
  double log_weight = graph.log_constant;
  std::vector<int> values;
  for (const int size : graph.sizes) {
    values.push_back(random.below(size));
    log_weight += std::log(size);
  }
  LocalMoves::State state = moves.start(std::move(values));
  LocalMoves::Target target{0, 0};
  for (std::uint64_t step = 1; step <= sweeps; ++step) {
    deadline.check();
    // Small steps first, while many constraints are broken.
    const double progress = static_cast<double>(step) / static_cast<double>(sweeps);
    const double penalty = last_penalty * progress * progress;
    const double strength = std::min(1.0, penalty / penalty_at_full_strength);
    log_weight += (strength - target.strength) * state.total.log_weight -
                  (penalty - target.penalty) * state.total.broken;
    target = {strength, penalty};
    moves.sweep(state, target, random);
  }
  if (state.total.broken > 0) return {};
  if (task == Task::probability) return {log_weight};
  constexpr std::uint64_t per_marginal_sweep = 4;  // fewer give better marginals, and fewer runs
  return {log_weight,
          moves.rejuvenate({&state.values, 1}, sweeps / per_marginal_sweep + 1, random, deadline)};
}

}  // namespace

Findings temper_briefly(const FactorGraph& graph, Task task, const Budget& budget) {
  // Longer or more runs find a solution more often, and delay every later stage.
  constexpr double work_per_run = 1.5e8;
  constexpr double most_sweeps = 1e3;
  constexpr int runs = 3;
  return find_until_stopped([&](Findings& found) {
    const LocalMoves moves(graph);
    const auto sweeps =
        static_cast<std::uint64_t>(std::min(work_per_run / moves.work_per_sweep(), most_sweeps));
    Random random(budget.seed_for(Purpose::rough), 1);
    for (int run = 0; run < runs && sweeps > 0 && found.rough.log_z == log_zero; ++run) {
      found.offer(annealing_run(graph, moves, sweeps, task, random, budget.deadline));
    }
    if (found.rough.log_z != log_zero) found.settings = {Method::temper};
  });
}

Findings temper(const FactorGraph& graph, Task task, const Budget& budget,
                const Progress& progress) {
  // Longer runs have lighter tails, and a hundred are enough to see their spread.
  constexpr double runs = 100;
  constexpr double fewest_sweeps = 16;
  constexpr double most_sweeps = 1e6;
  return find_until_stopped([&](Findings& found) {
    found.settings = {Method::temper};
    const LocalMoves moves(graph);
    const double sweeps = budget.samples ? static_cast<double>(*budget.samples) / runs
                                         : budget.work_left() / moves.work_per_sweep() / runs;
    const auto size = static_cast<std::uint64_t>(std::clamp(sweeps, fewest_sweeps, most_sweeps));
    const auto draw = [&](std::uint64_t samples, Batch& batch) {
      return Draw{annealing_run(graph, moves, samples, task, batch.random, budget.deadline)};
    };
    spend_budget(budget, {size, size, budget.threads}, draw, found, progress);
  });
}

}  // namespace reckon
