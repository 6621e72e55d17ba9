// Each engine alone: a graph and a budget go in, and findings come out.
#include "anneal/annealing_sampler.hpp"
#include "engine/batch_loop.hpp"
#include "exact/component_elimination.hpp"
#include "importance/rough_estimate.hpp"
#include "importance/schemes.hpp"
#include "importance/tuner.hpp"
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
  const Budget budget{.samples = 20000};
  const Conditionals model(graph, {});
  AnnealingSampler tempering(model, nullptr, Task::probability, budget);
  REQUIRE(!tempering.run_trials(0.1).batches);
  require_mean_near(tempering.sample(budget.bytes, {}), log_z);

  const Findings scheme =
      sample_by_scheme(graph, Method::ao_wc_graph, {.w = 1, .ibound = 2}, budget);
  require_mean_near(scheme, log_z);
  REQUIRE((scheme.log_ceiling > log_z && scheme.log_ceiling < infinity));
  REQUIRE(same_log(resample_briefly(graph, Task::probability, budget).exact.value().log_z, log_z));

  const FactorGraph wide = pruned_graph({spin_glass(12, 12, 0.5, 1), {}});
  const double wide_log_z =
      ComponentElimination(wide, Goal::count, {}).solve_within({1e9}).exact.value().log_z;
  Tuner tuner(wide, {.ibound = 2}, {.samples = 4000, .runs = 4, .work_per_sample = 6e4});
  const Findings trials = tuner.run_trials({});
  REQUIRE((!trials.is_final() && !trials.batches && trials.log_ceiling > wide_log_z));
  REQUIRE((trials.log_floor > log_zero && trials.log_floor < wide_log_z));
  require_mean_near(tuner.sample(budget.bytes, {}), wide_log_z);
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
