#include "logic/sat_solver.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {

TEST_CASE("the clauses allow just the assignments with weight") {
  for (int seed = 0; seed < 60; ++seed) {
    const Recipe recipe{.variables = 3 + seed % 2 * 3,
                        .factors = 6,
                        .largest_size = seed % 2 == 0 ? 16 : 3,
                        .zero_share = 0.4};
    const FactorGraph graph = pruned_graph(random_problem(seed, recipe));
    if (graph.factors.empty()) continue;
    const Clauses clauses(graph, {});
    SatSolver solver(clauses);
    for_assignments(graph.sizes, [&](const std::vector<int>& values) {
      Evidence all;
      for (int v = 0; v < graph.variable_count(); ++v) all.push_back({v, values[v]});
      REQUIRE(solver.satisfiable(all, {}) == (log_weight(graph, values) != log_zero));
    });
  }
}

TEST_CASE("the SAT solver forbids just the values that no solution has") {
  int forbidden = 0;
  for (int seed = 0; seed < 200; ++seed) {
    FactorGraph graph =
        pruned_graph(random_problem(seed, {.variables = 7, .factors = 14, .zero_share = 0.3}));
    const Truth truth = brute_force(graph);
    const std::size_t before = graph.factors.size();
    forbid_unsupported_values(graph, infinity, {});
    REQUIRE(same_log(brute_force(graph).log_z, truth.log_z));
    if (truth.log_z == log_zero) continue;
    std::size_t unsupported = 0;
    for (const auto& marginal : truth.marginals) unsupported += std::ranges::count(marginal, 0.0);
    REQUIRE(graph.factors.size() - before == unsupported);
    forbidden += static_cast<int>(unsupported);
  }
  REQUIRE(forbidden > 10);
}

}  // namespace reckon::testing
