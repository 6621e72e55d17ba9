#include "model/simplify.hpp"

#include "reckon/errors.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {

TEST_CASE("simplification keeps Z and can be undone for marginals") {
  for (int seed = 0; seed < 600; ++seed) {
    CAPTURE(seed);
    Problem problem =
        random_problem(seed, {.variables = 7, .log10_range = seed % 3 == 0 ? 200.0 : 1});
    const FactorGraph graph = apply_evidence(problem.model, problem.evidence);
    const Truth truth = brute_force(graph);
    REQUIRE(same_log(truth.log_z, brute_force(problem).log_z));
    for (const auto level :
         {Simplification::prune, Simplification::reversible, Simplification::full}) {
      const Simplified simple = simplify(graph, level);
      const Truth after = brute_force(simple.graph);
      REQUIRE(same_log(after.log_z, truth.log_z));
      if (level == Simplification::full || truth.log_z == log_zero) continue;
      REQUIRE(largest_difference(simple.restore(after.marginals), truth.marginals) < 1e-10);
    }
  }
}

TEST_CASE("what was summed out can be drawn again") {
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const Problem problem = random_problem(seed, {.variables = 7, .factors = 14});
    const FactorGraph graph = apply_evidence(problem.model, problem.evidence);
    const Truth truth = brute_force(graph);
    if (truth.log_z == log_zero) continue;
    const Simplified simple = simplify(graph, Simplification::drawable);
    std::vector<std::vector<int>> cores;
    std::vector<double> probabilities;
    for_assignments(simple.graph.sizes, [&](const std::vector<int>& values) {
      cores.push_back(values);
      probabilities.push_back(std::exp(log_weight(simple.graph, values) - truth.log_z));
    });
    constexpr int draws = 4000;
    Marginals seen;
    for (const int size : graph.sizes) seen.emplace_back(size, 0);
    Random random(seed, 1);
    for (int i = 0; i < draws; ++i) {
      const std::vector<int> values = simple.extend(cores[random.pick(probabilities)], &random);
      if (log_weight(graph, values) == log_zero) FAIL("a draw has no weight");
      for (std::size_t v = 0; v < values.size(); ++v) seen[v][values[v]] += 1.0 / draws;
    }
    REQUIRE(largest_difference(seen, truth.marginals) < 5 * 0.5 / std::sqrt(draws));
  }
}

TEST_CASE("a variable in no factor multiplies Z by its size") {
  Model model;
  model.add_variable({7});
  model.add_variable({3});
  model.add_variable({5});
  const FactorGraph graph = simplify(apply_evidence(model, {{2, 1}}), Simplification::prune).graph;
  REQUIRE(graph.sizes.empty());
  REQUIRE_THAT(graph.log_constant, WithinAbs(std::log(21), 1e-14));
}

TEST_CASE("an axis that matters a little is not dropped") {
  Model model = spin_glass(1, 2, 0, 1);
  model.add_factor({{0, 1}, {1, 1, 1, 1 + 1e-12}});
  REQUIRE(simplify(apply_evidence(model, {}), Simplification::reversible)
              .graph.factors.front()
              .scope.size() == 2);
}

TEST_CASE("tied variables merge") {
  const Model cycle = colourings(6, {{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 0}}, 2);
  const FactorGraph graph = simplify(apply_evidence(cycle, {}), Simplification::reversible).graph;
  REQUIRE(graph.sizes.empty());
  REQUIRE_THAT(graph.log_constant, WithinAbs(std::log(2), 1e-14));
}

TEST_CASE("a malformed model or evidence is refused") {
  Model model;
  model.add_variable({2});
  REQUIRE_THROWS_AS(model.add_variable({0}), UsageError);
  REQUIRE_THROWS_AS(model.add_variable({2, "x", {"only"}}), UsageError);
  REQUIRE_THROWS_AS(model.add_factor({{1}, {1, 1}}), UsageError);
  REQUIRE_THROWS_AS(model.add_factor({{0, 0}, {1, 1, 1, 1}}), UsageError);
  REQUIRE_THROWS_AS(model.add_factor({{0}, {1}}), UsageError);
  for (const double bad : {-1.0, infinity, std::nan("")}) {
    REQUIRE_THROWS_AS(model.add_factor({{0}, {1, bad}}), UsageError);
  }
  REQUIRE_THROWS_AS(apply_evidence(model, {{0, 2}}), UsageError);
  REQUIRE_THROWS_AS(apply_evidence(model, {{0, 0}, {0, 1}}), UsageError);
}

}  // namespace reckon::testing
