#include <numeric>

#include "exact/component_elimination.hpp"
#include "importance/low_rank_pass.hpp"
#include "importance/low_rank_sampler.hpp"
#include "support/engines.hpp"
#include "support/models.hpp"
#include "support/statistics.hpp"

namespace reckon::testing {
namespace {

Order shuffled_order(int count, Random& random) {
  Order order(count);
  std::iota(order.begin(), order.end(), 0);
  random.shuffle(order);
  return order;
}

LowRankPass pass_along(const FactorGraph& graph, const Order& order, int rank) {
  const auto steps = frontier_steps(graph, PrimalGraph(graph), order, infinity, {}).value();
  return {graph, steps, contract_low_rank(graph, steps, rank, {}), Task::probability};
}

double exact_log_z(const FactorGraph& graph) {
  return ComponentElimination(graph, Goal::count, {}).solve_within({1e10}).exact.value().log_z;
}

}  // namespace

TEST_CASE("at full rank every particle weighs Z, along any order and on each vector target") {
  for (int seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    const FactorGraph graph =
        pruned_graph(random_problem(seed, {.factors = 6 + seed % 10,
                                           .largest_scope = 4,
                                           .zero_share = 0.1,
                                           .log10_range = seed % 2 == 0 ? 1 : 2.0}));
    if (graph.factors.empty()) continue;
    const double log_z = brute_force(graph).log_z;
    Random random(seed, 0);
    const LowRankPass pass =
        pass_along(graph, shuffled_order(graph.variable_count(), random), 1000);
    on_each_target([&] {
      const double log = pass.run(Task::probability, 1, random, {}).log_z;
      REQUIRE((log == log_z || std::abs(log - log_z) < 1e-3));
    });
  }
}

TEST_CASE("at a rank far too low the expectation is still Z", "[long]") {
  for (int seed = 0; seed < 30; ++seed) {
    CAPTURE(seed);
    // Long enough for the particles to be resampled.
    Model model = spin_glass(6, 7, 0.6, seed);
    for (int v = 0; v < 41 && seed % 2 == 0; v += 3) model.add_factor({{v, v + 1}, {1, 1, 1, 0}});
    const FactorGraph graph = pruned_graph({model, {{20, 0}}});
    Random random(seed, 0);
    const LowRankPass pass = pass_along(graph, shuffled_order(graph.variable_count(), random), 1);
    require_unbiased(exact_log_z(graph), 400, 0.08,
                     [&] { return pass.run(Task::probability, 40, random, {}).log_z; });
  }
}

TEST_CASE("a lattice's messages are close at a low rank, however its variables are numbered") {
  constexpr int side = 15;
  Random random(1, 0);
  const Order names = shuffled_order(side * side, random);
  std::vector<std::pair<int, int>> edges = grid_edges(side, side);
  for (auto& [a, b] : edges) std::tie(a, b) = std::minmax(names[a], names[b]);
  const FactorGraph graph = pruned_graph({pairwise_model(side * side, edges, 1.5, 1), {}});
  const Budget budget{.samples = 1000, .work_per_sample = 1e6};
  LowRankSampler sampler(graph, Task::probability, false, budget);
  explore_alone(sampler, budget.sampling_work_left());
  const LogMean mean = sample_alone(sampler, budget).batches.value().tally.mean();
  REQUIRE_THAT(mean.log_mean(), WithinAbs(exact_log_z(graph), 1e-3));
}

}  // namespace reckon::testing
