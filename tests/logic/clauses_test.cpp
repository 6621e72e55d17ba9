#include "logic/clauses.hpp"

#include "logic/sat_solver.hpp"
#include "logic/witness_solver.hpp"
#include "support/catch.hpp"
#include "support/formulas.hpp"

namespace reckon::testing {

TEST_CASE("the clauses allow just the assignments with weight") {
  for (int seed = 0; seed < 60; ++seed) {
    const Recipe recipe{.variables = seed % 2 == 0 ? 2 : 6,
                        .factors = 6,
                        .largest_size = seed % 2 == 0 ? 48 : 3,
                        .zero_share = 0.4};
    const FactorGraph graph = pruned_graph(random_problem(seed, recipe));
    if (graph.factors.empty()) continue;
    const Clauses clauses(graph, {});
    SatSolver solver(clauses.boolean_count(), clauses.all(), {});
    for_assignments(graph.sizes, [&](const std::vector<int>& values) {
      Clause all;
      for (int v = 0; v < graph.variable_count(); ++v) all.push_back(clauses.literal(v, values[v]));
      const bool is_possible = solver.solve({}, infinity, all) == Verdict::possible;
      REQUIRE(is_possible == (log_weight(graph, values) != log_zero));
    });
  }
}

// At the threshold, with thousands of conflicts, so that clauses are forgotten and set late.
TEST_CASE("the witness solver agrees with CaDiCaL along a random walk of its trail") {
  int refuted = 0;
  for (int seed = 0; seed < 8; ++seed) {
    const auto formula = solved_formula(random_three_sat(140, 560, seed).model());
    if (!formula) continue;
    SatSolver reference(formula->size(), formula->clauses, {});
    WitnessSolver solver(formula->clauses, formula->witness);
    Random random(seed, 1);
    Clause path;
    for (int question = 0; question < 300; ++question) {
      if (random.below(8) == 0) {
        path.resize(random.below(static_cast<int>(path.size())));
        solver.go_back_to(static_cast<int>(path.size()));
      }
      path.push_back(random.below(2 * formula->size()));
      Verdict verdict = Verdict::undecided;
      while (verdict == Verdict::undecided) verdict = solver.attempt(path.back(), 20000);
      REQUIRE(verdict == reference.solve({}, infinity, path));
      if (verdict == Verdict::impossible) path.pop_back(), ++refuted;
      const auto holds = [&](Literal l) { return solver.witness()[variable_of(l)] == l; };
      REQUIRE(std::ranges::all_of(path, holds));
      REQUIRE(std::ranges::all_of(formula->clauses,
                                  [&](const Clause& c) { return std::ranges::any_of(c, holds); }));
    }
  }
  REQUIRE(refuted > 300);
}

}  // namespace reckon::testing
