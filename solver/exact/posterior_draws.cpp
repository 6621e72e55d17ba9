#include "exact/posterior_draws.hpp"

#include "core/vector_math.hpp"
#include "engine/batch_loop.hpp"
#include "exact/component_elimination.hpp"
#include "exact/elimination.hpp"

namespace reckon {
namespace {

constexpr std::size_t draws_per_call = 256;  // more share the set-up, and hold more memory

void plan_and_draw(const FactorGraph& graph, const Budget& budget, const Progress& progress,
                   Findings& found) {
  constexpr std::uint64_t batch_growth = 8;
  const Simplified simple = simplify_for_draws(graph, budget.deadline);
  const PosteriorDraws draws(simple, budget);
  if (!draws.is_within_reach()) return;
  found.settings = {Method::draw};
  if (draws.log_z() == log_zero) {
    found.exact = Counted();
    return;
  }
  found.exact_log_z = draws.log_z();
  found.decisions.emplace_back(
      "Z alone is within reach, so the marginals come from independent draws of the posterior");

  const std::uint64_t first = draws.draws_per_batch();
  PerWorker<Posterior> workers(draws.workers(), [&] { return draws.worker(); });
  const auto draw = [&](std::uint64_t count, Batch& batch) {
    Marginals tally;
    for (const int size : graph.sizes) tally.emplace_back(size, 0);
    draws.draw(workers[batch], count, batch.random, budget.deadline, [&](const auto& values) {
      for (std::size_t v = 0; v < values.size(); ++v) ++tally[v][values[v]];
    });
    for (std::vector<double>& marginal : tally) {
      for (double& x : marginal) x /= static_cast<double>(count);
    }
    return Draw{{draws.log_z(), std::move(tally)}};
  };
  spend_budget(budget, {first, batch_growth * first, draws.workers()}, draw, found, progress);
}

}  // namespace

Simplified simplify_for_draws(FactorGraph graph, const Deadline& deadline) {
  Simplified simple = simplify(std::move(graph), Simplification::drawable, deadline);
  if (simple.graph.factors.empty()) simple.graph.factors.push_back({{}, {0}});
  return simple;
}

PosteriorDraws::PosteriorDraws(const Simplified& simple, const Budget& budget) : simple_(simple) {
  constexpr double planning_share = 0.15;  // all of it is lost if no plan fits
  constexpr double padding = 1.2;          // of a worker's tables
  const FactorGraph& graph = simple.graph;
  const Deadline& deadline = budget.deadline;
  const double work = budget.work_left();
  Planner planner(graph, {budget.bytes / 2 / sizeof(double), true}, budget.seed_for(Purpose::plan),
                  deadline);
  plan_while_it_pays(planner, {work, planning_share}, budget);
  // The price covers three forward passes: one for Z, and two batches.
  if (planner.price() > std::max(work / 2, trivial_price(planner))) return;
  plan_ = planner.best().value();
  const double bytes = padding * sizeof(double) * planner.entries_of(plan_) + 2 * graph.bytes();
  workers_ = fit_batches(budget.threads, budget.bytes, bytes, 1, 1).workers;

  const ConditionedSum& sum = sum_.emplace(planned_sum(graph, plan_, deadline));
  Buffer<double> arena;
  std::vector<int> values(graph.sizes.size(), 0);
  const auto locate = [&](int leaf, std::span<std::uint64_t> starts) {
    starts[0] = sum.leaves()[leaf].start(values);
  };
  do {
    deadline.check();
    sum.evaluate(locate, {&shares_.emplace_back(), 1}, arena, deadline);
  } while (next_assignment(values, plan_.cutset, graph.sizes));
  const double log_total = log_sum(shares_);
  log_z_ = graph.log_constant + log_total;
  if (log_total != log_zero) exp_shifted(shares_, log_total, shares_.data());
}

std::uint64_t PosteriorDraws::draws_per_batch() const {
  constexpr double work_per_drawn_variable = 1000;
  constexpr double largest = 1e5;  // a large batch delays the answer
  const double work_per_draw =
      work_per_drawn_variable * static_cast<double>(simple_.last_sizes.size() + 1);
  return static_cast<std::uint64_t>(
      std::clamp(plan_.work() / work_per_draw, double{draws_per_call}, largest));
}

void PosteriorDraws::draw(Posterior& posterior, std::uint64_t count, Random& random,
                          const Deadline& deadline,
                          const std::function<void(const std::vector<int>&)>& visit) const {
  std::vector<std::size_t> counts(shares_.size(), 0);
  for (std::uint64_t i = 0; i < count; ++i) ++counts[random.pick(shares_)];
  std::vector<int> values(simple_.graph.sizes.size(), 0);
  for (std::size_t left : counts) {
    if (left > 0) posterior.update(values, deadline);
    while (left > 0) {
      deadline.check();
      std::vector<std::vector<int>> cores(std::min(left, draws_per_call), values);
      left -= cores.size();
      posterior.complete(cores, random);
      for (const std::vector<int>& core : cores) visit(simple_.extend(core, random));
    }
    next_assignment(values, plan_.cutset, simple_.graph.sizes);
  }
}

Findings draw_from_posterior(const FactorGraph& graph, const Budget& budget,
                             const Progress& progress) {
  return find_until_stopped(
      [&](Findings& found) { plan_and_draw(graph, budget, progress, found); });
}

}  // namespace reckon
