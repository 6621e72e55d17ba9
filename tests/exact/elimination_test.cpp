#include "exact/elimination.hpp"

#include <map>

#include "exact/component_elimination.hpp"
#include "structure/planner.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {

TEST_CASE(
    "every plan with or without a cutset gives brute force's Z and marginals on each target") {
  for (int seed = 0; seed < 250; ++seed) {
    CAPTURE(seed);
    const Recipe recipe{.variables = 9,
                        .factors = 18,
                        .zero_share = 0.08,
                        .log10_range = seed % 3 == 0 ? 250.0 : 1};
    const FactorGraph graph = pruned_graph(random_problem(seed, recipe));
    if (graph.factors.empty()) continue;
    const Truth truth = brute_force(graph);
    std::vector<Plan> plans{Planner(graph, {}, seed, {}).uncut()};
    Random random(seed, 1);
    Annealer annealer(graph, plans[0], 4);
    do {
      annealer.anneal({20, 0.3, 3}, random, {});
      plans.push_back(annealer.plan());
    } while (plans.size() < 5 && annealer.cut_variable());

    on_each_target([&] {
      for (const Plan& plan : plans) {
        REQUIRE(same_log(eliminate(graph, plan, Task::probability, {}).log_z, truth.log_z));
        const Counted counted = eliminate(graph, plan, Task::marginals, {});
        REQUIRE(same_log(counted.log_z, truth.log_z));
        REQUIRE(largest_difference(counted.marginals, truth.marginals) < 1e-10);
      }
    });
  }
}

TEST_CASE("weight that one table all but loses is there when later factors favour it") {
  // A chain of equal variables. The first half makes all-ones 10^-4000 times as likely as
  // all-zeros, and the second half makes it three times as likely.
  FactorGraph graph{std::vector(41, 2), {}, 0};
  const double step = 200 * std::numbers::ln10;
  for (int v = 0; v < 40; ++v) {
    graph.factors.push_back({{v, v + 1}, {0, log_zero, log_zero, v < 20 ? -step : step}});
  }
  graph.factors.push_back({{40}, {0, std::log(3)}});
  const Counted counted = eliminate(graph, Planner(graph, {}, 1, {}).uncut(), Task::marginals, {});
  REQUIRE_THAT(counted.log_z, WithinAbs(std::log(4), 1e-9));
  for (const auto& marginal : counted.marginals) REQUIRE_THAT(marginal[1], WithinAbs(0.75, 1e-9));
}

TEST_CASE("a tree too large to anneal whole keeps its value") {
  const FactorGraph graph = pruned_graph({colourings(1500, grid_edges(750, 2), 3), {}});
  Planner planner(graph, {}, 1, {});
  Annealer annealer(graph, planner.uncut(), infinity);
  Random random(1, 0);
  annealer.anneal({40}, random, {});
  REQUIRE(annealer.cut_variable());
  // A ladder's first rung has 6 colourings, and each later one 3.
  REQUIRE(same_log(eliminate(graph, annealer.plan(), Task::probability, {}).log_z,
                   std::log(6) + 749 * std::log(3)));
}

TEST_CASE("completions follow the posterior") {
  const FactorGraph graph = pruned_graph({spin_glass(3, 3, 1.5, 4), {}});
  const Truth truth = brute_force(graph);
  const ConditionedSum sum = planned_sum(graph, Planner(graph, {}, 1, {}).uncut(), {});
  constexpr int count = 20000;
  std::vector<std::vector<int>> draws(count, std::vector(9, 0));
  Posterior posterior(sum);
  posterior.forward(draws, {});
  Random random(1, 0);
  posterior.complete(draws, random);
  std::map<std::vector<int>, double> seen;
  for (const std::vector<int>& draw : draws) ++seen[draw];
  for_assignments(graph.sizes, [&](const std::vector<int>& values) {
    const double expected = count * std::exp(log_weight(graph, values) - truth.log_z);
    REQUIRE_THAT(seen[values], WithinAbs(expected, 5 * std::sqrt(expected) + 2));
  });
}

TEST_CASE("no plan is improved once earlier components have overspent the allowance") {
  const FactorGraph graph = pruned_graph({spin_glass(20, 20, 1, 1), {}});
  Planner planner(graph, {}, 1, {});
  const double before = planner.effort();
  plan_while_it_pays(planner, {-1}, {.samples = 1});
  REQUIRE(planner.effort() == before);
}

}  // namespace reckon::testing
