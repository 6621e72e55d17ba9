#include "exact/posterior_draws.hpp"

#include "core/vector_math.hpp"
#include "engine/batch_loop.hpp"
#include "exact/component_elimination.hpp"
#include "exact/elimination.hpp"

namespace reckon {
namespace {

constexpr std::size_t draws_per_call = 256;  // more share the set-up, and hold more memory

class PosteriorDraws {
 public:
  PosteriorDraws(const Simplified& simple, const Plan& plan, const Deadline& deadline)
      : simple_(simple), plan_(plan), sum_(planned_sum(simple.graph, plan, deadline)) {
    Buffer<double> arena;
    std::vector<int> values(simple.graph.sizes.size(), 0);
    const auto locate = [&](int leaf, std::span<std::uint64_t> starts) {
      starts[0] = sum_.leaves()[leaf].start(values);
    };
    do {
      deadline.check();
      sum_.evaluate(locate, {&shares_.emplace_back(), 1}, arena, deadline);
    } while (next_assignment(values, plan.cutset, simple.graph.sizes));
    const double log_total = log_sum(shares_);
    log_z_ = simple.graph.log_constant + log_total;
    if (log_total != log_zero) exp_shifted(shares_, log_total, shares_.data());
  }

  [[nodiscard]] double log_z() const { return log_z_; }
  [[nodiscard]] Posterior worker() const { return {sum_, simple_.graph.variable_count()}; }

  /// The share of the draws that has each value.
  Marginals draw(Posterior& posterior, std::span<const int> sizes, std::uint64_t count,
                 Random& random, const Deadline& deadline) const {
    std::vector<std::size_t> counts(shares_.size(), 0);
    for (std::uint64_t i = 0; i < count; ++i) ++counts[random.pick(shares_)];
    Marginals tally;
    for (const int size : sizes) tally.emplace_back(size, 0);
    std::vector<int> values(simple_.graph.sizes.size(), 0);
    for (std::size_t left : counts) {
      if (left > 0) posterior.forward({&values, 1}, deadline);
      while (left > 0) {
        deadline.check();
        std::vector<std::vector<int>> cores(std::min(left, draws_per_call), values);
        left -= cores.size();
        posterior.complete(cores, random);
        for (const std::vector<int>& core : cores) {
          const std::vector<int> all = simple_.extend(core, random);
          for (std::size_t v = 0; v < all.size(); ++v) ++tally[v][all[v]];
        }
      }
      next_assignment(values, plan_.cutset, simple_.graph.sizes);
    }
    for (std::vector<double>& marginal : tally) {
      for (double& x : marginal) x /= static_cast<double>(count);
    }
    return tally;
  }

 private:
  const Simplified& simple_;
  const Plan& plan_;
  ConditionedSum sum_;
  std::vector<double> shares_;  // of each assignment to the cutset
  double log_z_;
};

void plan_and_draw(const FactorGraph& graph, const Budget& budget, const Progress& progress,
                   Findings& found) {
  constexpr double planning_share = 0.15;  // all of it is lost if no plan fits
  Simplified simple = simplify(graph, Simplification::drawable, budget.deadline);
  if (simple.graph.factors.empty())
    simple.graph.factors.push_back({{}, {0}});  // a plan needs a table
  const double work = budget.work_left();
  Planner planner(simple.graph, {budget.bytes / 2 / sizeof(double), true},
                  budget.seed_for(Purpose::plan), budget.deadline);
  plan_while_it_pays(planner, {work, planning_share}, budget);
  // The price covers three forward passes: one for Z, and two batches.
  if (planner.price() > work / 2) return;

  const Plan& plan = *planner.best();
  const PosteriorDraws draws(simple, plan, budget.deadline);
  found.settings = {Method::draw};
  if (draws.log_z() == log_zero) {
    found.exact = Counted();
    return;
  }
  found.exact_log_z = draws.log_z();
  found.decisions.emplace_back(
      "Z alone is within reach, so the marginals come from independent draws of the posterior");

  // A batch repeats the forward pass, so it should draw for at least as long; but a large one
  // delays the answer.
  constexpr double work_per_drawn_variable = 1000;
  constexpr double largest_first_batch = 1e5;
  constexpr std::uint64_t batch_growth = 8;
  constexpr double padding = 1.2;  // of a worker's tables
  const double work_per_draw = work_per_drawn_variable * graph.variable_count();
  const auto first = static_cast<std::uint64_t>(
      std::clamp(plan.work() / work_per_draw, double{draws_per_call}, largest_first_batch));
  const double bytes = padding * sizeof(double) * planner.entries_of(plan) + 2 * graph.bytes();
  const BatchSizes sizes{first, batch_growth * first,
                         fit_batches(budget.threads, budget.bytes, bytes, 1, 1).workers};
  PerWorker<Posterior> workers(sizes.workers, [&] { return draws.worker(); });
  const auto draw = [&](std::uint64_t count, Batch& batch) {
    return Draw{{draws.log_z(),
                 draws.draw(workers[batch], graph.sizes, count, batch.random, budget.deadline)}};
  };
  spend_budget(budget, sizes, draw, found, progress);
}

}  // namespace

Findings draw_from_posterior(const FactorGraph& graph, const Budget& budget,
                             const Progress& progress) {
  return find_until_stopped(
      [&](Findings& found) { plan_and_draw(graph, budget, progress, found); });
}

}  // namespace reckon
