#include "logic/search/search.hpp"

#include <numeric>
#include "exact/elimination.hpp"
#include "logic/search/sampled_descent.hpp"
#include "sampling/tally.hpp"
#include "structure/planner.hpp"
#include "support/catch.hpp"
#include "support/formulas.hpp"
#include "system/machine.hpp"

namespace reckon::testing {
namespace {

Amount searched(const Model& model, double bytes = 1e8, int threads = 1) {
  const std::optional<Formula> formula = solved_formula(model);
  if (!formula) return {};
  Search search(*formula, 1e8, {.threads = threads, .bytes = bytes});
  std::optional<Amount> count;
  std::vector<double> floors;
  with_threads(threads, [&] {
    for (double work = 1e4; !(count = search.resume(work, {})); work *= 1.5)
      floors.push_back(search.log_floor());
  });
  for (const double floor : floors) REQUIRE(floor <= count->log() + 1e-9);
  return *count;
}

// Random clauses of three in overlapping blocks, near where each block stops having solutions.
Model clause_blocks(int seed) {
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
  return model;
}

}  // namespace

TEST_CASE("search equals elimination where learning and caching meet and with a starved cache",
          "[long]") {
  int possible = 0;
  for (int seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    const Model model = clause_blocks(seed);
    const FactorGraph graph = pruned_graph({model, {}});
    const double log_z =
        eliminate(graph, Planner(graph, {}, 1, {}).uncut(), Task::probability, {}).log_z;
    REQUIRE(same_log(searched(model, seed % 2 == 0 ? 1e7 : 3000).log(), log_z));
    possible += log_z == log_zero ? 0 : 1;
  }
  REQUIRE(possible > 100);
  REQUIRE(possible < 400);
}

TEST_CASE("search counts the 724 ways to place ten queens on any number of threads") {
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
  for (const int threads : {1, 2, 5}) REQUIRE(searched(model, 1e9, threads).digits() == "724");
}

TEST_CASE("threads that lend each other branches reach the same projected count") {
  Cnf cnf = random_three_sat(70, 220, 1);
  cnf.shown.emplace(40);
  std::iota(cnf.shown->begin(), cnf.shown->end(), 1);
  const Model model = cnf.model();
  REQUIRE(searched(model, 1e9, 4).digits() == searched(model).digits());
}

// A cycle of n nodes has the Lucas number L(n) of independent sets.
TEST_CASE("search keeps hundreds of digits in a cache of any size") {
  Cnf cnf{1500};
  std::array<std::string, 2> lucas{"2", "1"};
  for (int v = 1; v <= cnf.variables; ++v) {
    cnf.clauses.push_back({-v, -(v % cnf.variables + 1)});
    lucas = {lucas[1], decimal_sum(lucas[0], lucas[1])};
  }
  REQUIRE(lucas[0].size() > 300);
  for (const double bytes : {1e8, 2e4}) REQUIRE(searched(cnf.model(), bytes).digits() == lucas[0]);
}

// Nothing propagates far on a grid, so the search alone would need some 1e12 of work.
TEST_CASE("search hands narrow components to elimination") {
  constexpr int side = 18;
  Cnf cnf{side * side};
  for (const auto& [a, b] : grid_edges(side, side)) cnf.clauses.push_back({-a - 1, -b - 1});
  const Summary eliminated = solve(cnf.model(), {}, with_digits(Method::exact));
  const auto count =
      Search(solved_formula(cnf.model()).value(), 0, {.samples = 1}).resume(5e10, {});
  REQUIRE(count.value().digits() == eliminated.count.value());
}

TEST_CASE("an impatient search raises the floor and leaves the count right") {
  for (int seed = 0; seed < 6; ++seed) {
    const Model model = random_three_sat(170, 715, seed).model();
    const std::optional<Formula> formula = solved_formula(model);
    if (!formula) continue;
    Search search(*formula, 0, {});
    search.resume(1e6, {});
    search.raise_floor(1e8, {});
    const double floor = search.log_floor();
    const Amount count = search.resume(infinity, {}).value();
    REQUIRE(count == searched(model));
    REQUIRE(floor > 0);
    REQUIRE(floor <= count.log() + 1e-9);
  }
}

TEST_CASE("sampled descents are unbiased whatever their guesses have learnt", "[long]") {
  for (const bool is_projected : {false, true}) {
    Cnf cnf = random_three_sat(45, 110, 3);
    for (int v = 0; v < cnf.variables; ++v) cnf.weights.push_back({0.4, 0.3 + 0.1 * (v % 5)});
    if (is_projected)
      cnf.shown = {1, 3, 4, 6, 9, 10, 12, 15, 17, 18, 20, 21, 25, 30, 31, 36, 40, 44};
    const double log_z = searched(cnf.model()).log();
    SearchSpace space(solved_formula(cnf.model()).value(), std::vector(cnf.variables, 0.0), 1e5, 1);
    Searcher searcher(space);
    CountGuess guess(space.formula, space.incidence);
    Random random(1, 0);
    const Deadline never;
    for (const double samples : {1.0, 2.5, 12.0}) {
      LogMean mean;
      for (int i = 0; i < 4000; ++i) {
        SampledDescent descent(searcher, guess, {0.7, 0.1, samples == 1 ? 0.2 : 0}, random, never);
        mean.add(descent.estimate(samples).log(), 1);
      }
      const double error = mean.relative_error().value();
      REQUIRE(error < 0.07);
      REQUIRE(std::abs(std::expm1(mean.log_mean() - log_z)) < 4 * error);
    }
    SampledDescent everything(searcher, guess, {1, 0.5}, random, never);
    REQUIRE(same_log(everything.estimate(1e15).log(), log_z));
    REQUIRE(everything.is_exact());
  }
}

}  // namespace reckon::testing
