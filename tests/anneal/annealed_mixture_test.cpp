#include "anneal/annealed_mixture.hpp"

#include "support/models.hpp"
#include "support/statistics.hpp"

namespace reckon::testing {

TEST_CASE("the mean-field bound rises as it climbs, and never passes Z") {
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const FactorGraph graph = pruned_graph(random_problem(
        seed,
        {.factors = 14, .zero_share = seed % 2 * 0.1, .log10_range = seed % 3 == 0 ? 300.0 : 1}));
    if (graph.factors.empty()) continue;
    const double log_z = brute_force(graph).log_z;
    const Conditionals model(graph, {});
    const std::vector<int> zeros(graph.sizes.size(), 0);
    MeanField beliefs = certain_beliefs(model, zeros);
    REQUIRE(same_log(mean_field_bound(model, graph, beliefs), log_weight(graph, zeros)));
    for (int sweep = 0; sweep < 5; ++sweep) {
      const double before = mean_field_bound(model, model.softened(), beliefs);
      climb(model, beliefs);
      REQUIRE(mean_field_bound(model, model.softened(), beliefs) > before - 1e-4);
      REQUIRE(mean_field_bound(model, graph, beliefs) <= log_z + 1e-9);
    }
  }
}

TEST_CASE("mean field is exact for independent variables") {
  const FactorGraph graph{{2, 3}, {{{0}, {0.5, -1}}, {{1}, {2, 0, 1}}}, 3};
  const Conditionals model(graph, {});
  MeanField beliefs = uniform_beliefs(model);
  climb(model, beliefs);
  REQUIRE(same_log(mean_field_bound(model, graph, beliefs), brute_force(graph).log_z));
}

TEST_CASE("annealing's expectation is Z from any mixture, however short the runs", "[long]") {
  for (int seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    const FactorGraph graph = pruned_graph(
        random_problem(seed, {.factors = 12, .zero_share = seed % 2 * 0.1, .log10_range = 0.5}));
    if (graph.factors.empty()) continue;
    const Conditionals model(graph, {});
    Random random(seed, 0);
    // Parts that overlap, and that have nothing to do with the model's peaks.
    std::vector<Basin> basins(seed % 4, {uniform_beliefs(model), 0});
    for (Basin& basin : basins) {
      std::vector<int> values = graph.sizes;
      for (int& value : values) value = random.below(value);
      std::ranges::transform(basin.beliefs, certain_beliefs(model, values), basin.beliefs.begin(),
                             [](double a, double b) { return (a + b) / 2; });
      basin.log_bound = -random.uniform();
    }
    AnnealedMixture mixture(model, basins);
    if (seed % 3 > 0) mixture.tune(50, {.seed = 1});
    require_unbiased(brute_force(graph).log_z, 1500, 0.04,
                     [&] { return mixture.run(Task::probability, 10, random, {}).log_z; });
  }
}

}  // namespace reckon::testing
