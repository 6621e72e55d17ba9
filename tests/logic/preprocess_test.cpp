#include "logic/preprocess/preprocess.hpp"

#include <numeric>
#include "exact/component_elimination.hpp"
#include "logic/decode.hpp"
#include "logic/search/search.hpp"
#include "model/validation.hpp"
#include "support/catch.hpp"
#include "support/formulas.hpp"

namespace reckon::testing {
namespace {

Formula preprocessed(Formula formula, Preprocessing steps, double work = 1e12) {
  preprocess(formula, work, {}, steps);
  const auto holds = [&](Literal l) { return formula.witness[variable_of(l)] == l; };
  for (const Clause& clause : formula.clauses) REQUIRE(std::ranges::any_of(clause, holds));
  return formula;
}

// The marginals are of the formula's variables as they are now.
Counted eliminated_tables(const Formula& formula, Goal goal) {
  Subproblem problem =
      simplified(FormulaTables(formula, {}).subproblem(), Simplification::reversible, {});
  ComponentElimination elimination(std::move(problem.graph), goal, {.samples = 1});
  Counted counted = elimination.solve_within({1e9, 0}).exact.value();
  if (goal == Goal::marginals) counted.marginals = problem.tape.marginals(counted.marginals);
  return counted;
}

}  // namespace

TEST_CASE("preprocessing keeps the count with each step alone and without each") {
  std::array<int, all_steps.size()> changes{};
  for (int seed = 0; seed < 3000; ++seed) {
    CAPTURE(seed);
    const Cnf cnf = random_cnf(seed);
    const Model model = cnf.model();
    const double truth = enumerated(cnf).count;
    const std::optional<Formula> given = solved_formula(model);
    REQUIRE(given.has_value() == (truth > 0));
    if (!given) continue;
    const std::size_t step = seed % all_steps.size();
    const Formula alone = preprocessed(*given, all_but(step, true));
    changes[step] +=
        alone.clauses != given->clauses || alone.is_projected() != given->is_projected() ? 1 : 0;
    for (const Formula& formula :
         {*given, alone, preprocessed(*given, all_but(step, false)), preprocessed(*given, {}),
          preprocessed(*given, {}, 40.0 * seed)}) {
      const Amount count =
          Search(formula, 0, {.bytes = seed % 2 == 0 ? 1e5 : 1}).resume(infinity, {}).value();
      REQUIRE(same_log(count.log(), std::log(truth)));
      if (has_whole_entries(model)) REQUIRE(count.digits() == std::to_string(std::llround(truth)));
      if (!formula.is_projected())
        REQUIRE(same_log(eliminated_tables(formula, Goal::count).log_z, std::log(truth)));
    }
  }
  for (const int count : changes) REQUIRE(count >= 3);
}

TEST_CASE("preprocessing keeps the marginals") {
  for (int seed = 0; seed < 2000; ++seed) {
    CAPTURE(seed);
    Cnf cnf = random_cnf(seed);
    cnf.shown.reset();
    const Model model = cnf.model();
    const std::optional<Encoded> given =
        solved_encoding(model, {.marginals = cnf.shown_variables()});
    if (!given) continue;
    const Enumerated truth = enumerated(cnf);
    const std::size_t step = seed % all_steps.size();
    for (const Preprocessing steps : {all_but(step, true), all_but(step, false)}) {
      const Formula formula = preprocessed(given->formula, steps);
      const Counted counted = eliminated_tables(formula, Goal::marginals);
      REQUIRE(same_log(counted.log_z, std::log(truth.count)));
      require_marginals(given->tape.then(formula.tape()).marginals(counted.marginals),
                        cnf.shown_variables(), truth);
    }
  }
}

TEST_CASE("a model with soft tables and many values keeps its count as a formula and back",
          "[long]") {
  for (int seed = 0; seed < 600; ++seed) {
    CAPTURE(seed);
    const bool wide = seed % 6 == 0;
    const Recipe recipe{.variables = wide ? 3 : 8,
                        .factors = wide ? 4 : 14,
                        .largest_size = wide ? 40 : 4,
                        .largest_scope = wide ? 2 : 3,
                        .logical = wide || seed % 2 == 1};
    const Problem problem{random_problem(seed, recipe).model, {}};
    const double log_z = brute_force(problem).log_z;
    const std::optional<Formula> given = solved_formula(problem.model);
    REQUIRE(given.has_value() == (log_z != log_zero));
    if (!given) continue;
    const Formula formula = preprocessed(*given, {});
    REQUIRE(same_log(Search(formula, 0, {}).resume(infinity, {}).value().log(), log_z));
    if (!wide) REQUIRE(same_log(eliminated_tables(formula, Goal::count).log_z, log_z));
  }
}

// Each check has a variable that no earlier one has, so they are independent.
TEST_CASE("Gaussian elimination solves parity checks that are far too wide for tables") {
  constexpr int free = 12;
  Random random(1, 0);
  Cnf cnf{200};
  for (int v = free + 1; v <= cnf.variables; ++v) {
    const int third = (v - 1) / 3;
    cnf.add_parity({v, 1 + random.below(third), 1 + third + random.below(third),
                    1 + 2 * third + random.below(third)},
                   random.below(2) == 0);
  }
  const Formula plain = preprocessed(solved_formula(cnf.model()).value(), all_but(0, true));
  REQUIRE(plain.clauses.empty());
  REQUIRE(plain.constant.digits() == "4096");

  // With weights no variable may go, and the rows are rewritten over the free ones.
  cnf.weights.assign(cnf.variables, {1, 2});
  const Formula weighted = solved_formula(cnf.model()).value();
  const Formula rewritten = preprocessed(weighted, all_but(0, true));
  REQUIRE(rewritten.size() > weighted.size());
  REQUIRE(Search(rewritten, 0, {}).resume(infinity, {}).value().digits() ==
          Search(weighted, 0, {}).resume(infinity, {}).value().digits());
}

TEST_CASE("options that differ in nothing become one variable") {
  constexpr int options = 300;
  // The options of 1 exclude each other, and those of 2 do not.
  Cnf cnf{2 + 2 * options, {{-1}, {-2}, {1, 2}}};
  for (int a = 3; a <= cnf.variables; ++a) {
    cnf.clauses[a % 2].push_back(a);
    cnf.clauses.push_back({-a, 1 + a % 2});
    for (int b = a + 2; b <= cnf.variables && a % 2 == 0; b += 2) cnf.clauses.push_back({-a, -b});
  }
  const Formula formula = preprocessed(solved_formula(cnf.model()).value(), all_but(7, true));
  REQUIRE(formula.size() == 0);
  std::string subsets = "1";
  for (int i = 0; i < options; ++i) subsets = decimal_times(subsets, 2);
  REQUIRE(decimal_sum(formula.constant.digits(), "1") == decimal_times(subsets, options + 1));
}

// Each gate is seen to equal its inputs only once those have been merged.
TEST_CASE("settling stops short on equivalences that show one at a time") {
  Cnf cnf{200, {{1, -2}, {-1, 2}}};
  for (int v = 3; v <= cnf.variables; ++v)
    cnf.clauses.insert(cnf.clauses.end(), {{-v, v - 1}, {-v, v - 2}, {v, 1 - v, 2 - v}});
  const Formula formula = solved_formula(cnf.model()).value();
  REQUIRE(formula.size() > 100);
  REQUIRE(preprocessed(formula, {}).constant.digits() == "2");
}

TEST_CASE("literals of which one holds become a variable unless the tables would be large") {
  constexpr int values = 40;
  Cnf cnf{3 * values};
  for (int first = 1; first <= cnf.variables; first += values) {
    Clause some(values);
    std::iota(some.begin(), some.end(), first);
    cnf.clauses.push_back(some);
    for (const int a : some) {
      for (int b = first; b < a; ++b) cnf.clauses.push_back({-a, -b});
    }
  }
  const auto tables = [&] {
    return FormulaTables(solved_formula(cnf.model()).value(), {}).subproblem().graph;
  };
  REQUIRE(tables().sizes == std::vector(3, values));
  for (int i = 0; i < 1000; ++i)
    cnf.clauses.push_back({-1 - i % values, -1 - values - i / values, -1 - 2 * values - i % 7});
  REQUIRE(tables().bytes() < 1e6);
}

}  // namespace reckon::testing
