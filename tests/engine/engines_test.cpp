// Each engine alone: a graph and a budget go in, and findings come out.
#include "support/engines.hpp"
#include "anneal/annealing_sampler.hpp"
#include "engine/batch_loop.hpp"
#include "exact/component_elimination.hpp"
#include "importance/ceiling.hpp"
#include "importance/rough_estimate.hpp"
#include "importance/schemes.hpp"
#include "importance/tuner.hpp"
#include "proposal/messages.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"
#include "walk/model_walk.hpp"

namespace reckon::testing {
namespace {

FactorGraph small_glass() { return pruned_graph({spin_glass(4, 4, 0.5, 1), {}}); }

void require_mean_near(const Findings& found, double log_z) {
  REQUIRE((found.stop == Stop::samples && !found.exact));
  const LogMean& mean = found.batches.value().tally.mean();
  REQUIRE(mean.relative_error().value() < 0.05);
  REQUIRE_THAT(std::exp(mean.log_mean() - log_z), WithinAbs(1, 5 * mean.relative_error().value()));
}

}  // namespace

TEST_CASE("the exact engines find Z and the marginals of the graph that they are given") {
  const FactorGraph graph = small_glass();
  const Truth truth = brute_force(graph);
  const Counted exact =
      ComponentElimination(graph, Goal::marginals, {}).solve_within({1e9}).exact.value();
  REQUIRE(same_log(exact.log_z, truth.log_z));
  REQUIRE(largest_difference(exact.marginals, truth.marginals) < 1e-12);
}

TEST_CASE("each sampling engine finds batches whose mean is Z, under a true ceiling") {
  const FactorGraph graph = small_glass();
  const double log_z = brute_force(graph).log_z;
  const Budget budget{.samples = 20000, .work_per_sample = 1e4};
  const Conditionals model(graph, {});
  AnnealingSampler tempering(model, AnnealingSampler::Role::temper, Task::probability, budget);
  explore_alone(tempering, 1e8);
  require_mean_near(sample_alone(tempering, budget), log_z);

  const Findings scheme =
      sample_by_scheme(graph, Method::ao_wc_graph, {.w = 1, .ibound = 2}, budget);
  require_mean_near(scheme, log_z);
  REQUIRE((scheme.log_ceiling > log_z && scheme.log_ceiling < infinity));
  REQUIRE(same_log(resample_briefly(graph, Task::probability, budget).exact.value().log_z, log_z));

  const FactorGraph wide = pruned_graph({spin_glass(12, 12, 0.5, 1), {}});
  const double wide_log_z =
      ComponentElimination(wide, Goal::count, {}).solve_within({1e9}).exact.value().log_z;
  const Budget in_runs{.samples = 4000, .runs = 4, .work_per_sample = 6e4};
  Tuner tuner(wide, {}, {.ibound = 2}, in_runs);
  const Findings trials = explore_alone(tuner, in_runs.sampling_work_left());
  REQUIRE((!trials.is_final() && trials.log_ceiling > wide_log_z));
  REQUIRE((trials.log_floor > log_zero && trials.log_floor < wide_log_z));
  require_mean_near(sample_alone(tuner, in_runs), wide_log_z);
}

TEST_CASE("the engine of the ceiling is never below Z, whatever the zeros and the range") {
  int loose = 0;
  for (int seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const FactorGraph graph =
        pruned_graph(random_problem(seed, {.variables = 11,
                                           .factors = 36,
                                           .zero_share = 0.02 * (seed % 3),
                                           .log10_range = seed % 5 == 0 ? 200.0 : 1}));
    const double log_z = brute_force(graph).log_z;
    if (graph.factors.empty() || log_z == log_zero) continue;
    for (const double entries : {4, 30, 200}) {
      const Splitting rule = seed % 2 == 0 ? Splitting::largest : Splitting::least_growth;
      const PseudoTree tree(PrimalGraph(graph), order_for_splits(graph, entries, rule, {}));
      const double ceiling =
          weighted_ceiling(graph, tree, {graph, tree, {.entries = entries}}, 1 + seed % 4, {});
      REQUIRE(ceiling >= log_z - 1e-9 * (1 + std::abs(log_z)));
      loose += ceiling > log_z + 1e-3 ? 1 : 0;
    }
  }
  REQUIRE(loose > 200);
}

TEST_CASE("the ceiling closes in on a lattice as its work grows", "[long]") {
  const FactorGraph graph = pruned_graph({spin_glass(20, 20, 1, 1), {}});
  const double log_z =
      ComponentElimination(graph, Goal::count, {}).solve_within({1e11}).exact.value().log_z;
  const auto gap = [&](double work) {
    Ceiling ceiling(graph, {}, {.samples = 1, .runs = 1});
    return explore_alone(ceiling, work).log_ceiling - log_z;
  };
  const double rough = gap(3e8);
  const double close = gap(1e10);
  CAPTURE(rough, close);
  REQUIRE((close > -1e-9 && close < rough / 2 && rough < 3));
}

TEST_CASE("the engine of walks finds marginals and no Z") {
  const FactorGraph graph = small_glass();
  const Findings found = walk_model(graph, Method::mhda, 0.95, {.samples = 200000});
  REQUIRE((!found.batches && !found.exact && found.stop == Stop::samples));
  const Marginals truth = brute_force(graph).marginals;
  const ChainMarginals& chains = found.chains.value();
  for (std::size_t v = 0; v < truth.size(); ++v)
    REQUIRE_THAT(chains.means[v][0], WithinAbs(truth[v][0], 5 * chains.std_errors[v][0]));
}

TEST_CASE("an engine that is stopped keeps what it has found") {
  const auto refused_at_third = [](std::uint64_t /*samples*/, Batch& batch) {
    if (batch.index == 2) throw std::bad_alloc();
    return Draw{{std::log(7.0)}};
  };
  const Findings found = find_until_stopped(
      [&](Findings& so_far) { spend_budget({.samples = 100}, {}, refused_at_third, so_far, {}); });
  REQUIRE((found.stop == Stop::memory && found.warnings.size() == 1));
  REQUIRE(same_log(found.batches.value().tally.mean().log_mean(), std::log(7.0)));

  const std::atomic<bool> interrupt = true;
  const Budget spent{.deadline = {infinity, &interrupt}};
  REQUIRE(resample_briefly(small_glass(), Task::probability, spent).stop == Stop::time);
}

}  // namespace reckon::testing
