#include "logic/search.hpp"

#include "exact/elimination.hpp"
#include "structure/planner.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {
namespace {

double searched(const FactorGraph& graph, double bytes) {
  Search search(graph, bytes, {});
  std::optional<double> log_z;
  while (!log_z) log_z = search.resume(1e5, {});
  return *log_z;
}

// Random clauses of three in overlapping blocks, near where each block stops having solutions.
FactorGraph clause_blocks(int seed) {
  Random random(seed, 0);
  constexpr int block = 16;
  Model model;
  for (int v = 0; v < 4 * block; ++v) model.add_variable({2});
  while (model.factors().size() < 215) {
    const int first = random.below(4) * block;
    const auto any = [&] {
      return random.below(8) == 0 ? random.below(4) * block : first + random.below(block);
    };
    Factor clause{{any(), any(), any()}, std::vector(8, 1.0)};
    const auto& scope = clause.scope;
    if (scope[0] == scope[1] || scope[0] == scope[2] || scope[1] == scope[2]) continue;
    clause.values[random.below(8)] = 0;
    model.add_factor(clause);
  }
  return pruned_graph({model, {}});
}

}  // namespace

TEST_CASE("search equals brute force with weights and with large domains") {
  for (int seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    const bool wide = seed % 4 == 0;
    const Recipe recipe{.variables = wide ? 4 : 9,
                        .factors = wide ? 8 : 20,
                        .largest_size = wide ? 15 : 3,
                        .logical = seed % 5 > 0};
    const FactorGraph graph = pruned_graph(random_problem(seed, recipe));
    REQUIRE(same_log(searched(graph, 1e7), brute_force(graph).log_z));
  }
}

TEST_CASE("search equals elimination where learning and caching meet and with a starved cache") {
  int possible = 0;
  for (int seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    const FactorGraph graph = clause_blocks(seed);
    const double log_z =
        eliminate(graph, Planner(graph, {}, 1, {}).uncut(), Task::probability, {}).log_z;
    REQUIRE(same_log(searched(graph, seed % 2 == 0 ? 1e7 : 3000), log_z));
    possible += log_z == log_zero ? 0 : 1;
  }
  REQUIRE(possible > 100);
  REQUIRE(possible < 400);
}

TEST_CASE("search counts the 724 ways to place ten queens") {
  constexpr int n = 10;
  Model model;
  for (int row = 0; row < n; ++row) {
    model.add_variable({n});
    for (int other = 0; other < row; ++other) {
      Factor safe{{other, row}, {}};
      for (int i = 0; i < n * n; ++i) {
        const int apart = std::abs(i / n - i % n);
        safe.values.push_back(apart == 0 || apart == row - other ? 0 : 1);
      }
      model.add_factor(safe);
    }
  }
  REQUIRE(same_log(searched(pruned_graph({model, {}}), 1e7), std::log(724)));
}

}  // namespace reckon::testing
