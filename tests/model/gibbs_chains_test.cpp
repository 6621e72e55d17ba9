#include "model/gibbs_chains.hpp"

#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {

TEST_CASE("Gibbs chains keep the tempered law and track their log ratios on each vector target") {
  for (int seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    const FactorGraph graph = pruned_graph(random_problem(
        seed,
        {.variables = 6, .largest_size = 2 + seed % 3 * 2, .zero_share = 0, .log10_range = 0.3}));
    if (graph.factors.empty()) continue;
    const Conditionals model(graph, {});
    Random random(seed, 0);
    std::vector<double> log_base(model.value_count());
    for (double& x : log_base) x = random.uniform();

    constexpr double beta = 0.7;
    FactorGraph tempered = graph;
    for (LogFactor& factor : tempered.factors) {
      for (double& x : factor.logs) x *= beta;
    }
    for (int v = 0; v < graph.variable_count(); ++v) {
      tempered.factors.push_back({{v}, {}});
      for (int x = 0; x < graph.sizes[v]; ++x)
        tempered.factors.back().logs.push_back((1 - beta) *
                                               log_base[model.sites()[v].first_value + x]);
    }
    const Marginals truth = brute_force(tempered).marginals;

    on_each_target([&] {
      constexpr int groups = 100;
      Marginals seen = truth;
      for (std::vector<double>& marginal : seen) std::ranges::fill(marginal, 0);
      for (int group = 0; group < groups; ++group) {
        GibbsChains chains(model, log_base, random);
        for (int sweep = 0; sweep < 8; ++sweep) chains.sweep(beta, random);
        for (int chain = 0; chain < GibbsChains::count; ++chain) {
          const std::vector<int> values = chains.assignment(chain);
          double log_ratio = log_weight(graph, values);
          for (std::size_t v = 0; v < values.size(); ++v) {
            seen[v][values[v]] += 1.0 / groups / GibbsChains::count;
            log_ratio -= log_base[model.sites()[v].first_value + values[v]];
          }
          if (!same_log(chains.log_ratios()[chain], log_ratio)) FAIL("a log ratio has drifted");
        }
      }
      REQUIRE(largest_difference(seen, truth) < 5 * 0.5 / std::sqrt(groups * GibbsChains::count));
    });
  }
}

TEST_CASE("a chain's held variable stays until it is released") {
  const FactorGraph graph = pruned_graph({spin_glass(3, 3, 0.1, 1), {}});
  const Conditionals model(graph, {});
  Random random(1, 0);
  GibbsChains chains(model, {}, random);
  const auto changes = [&] {
    int count = 0;
    for (int sweep = 0; sweep < 50; ++sweep) {
      const int before = chains.values_of(4)[31];
      chains.sweep(1, random);
      count += chains.values_of(4)[31] != before ? 1 : 0;
    }
    return count;
  };
  chains.hold(31, 4);
  REQUIRE(changes() == 0);
  chains.release();
  REQUIRE(changes() > 0);
}

}  // namespace reckon::testing
