#include <climits>

#include "exact/whole_count.hpp"
#include "logic/decode.hpp"
#include "model/factors.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"
#include "support/formulas.hpp"
#include "support/texts.hpp"

namespace reckon::testing {
namespace {

// Entries from 0 up to 2^31, so that counts pass 2^64.
Problem whole_problem(int seed) {
  const Problem real =
      random_problem(seed, {.variables = 6, .factors = 9, .logical = seed % 3 == 0});
  Problem whole{Model({real.model.variables().begin(), real.model.variables().end()}, {}),
                real.evidence};
  for (Factor factor : real.model.factors()) {
    for (double& x : factor.values)
      x = x == 1 ? 1 : std::ceil(std::fmod(x, 2) * (seed % 2 == 0 ? 1e9 : 3));
    whole.model.add_factor(factor);
  }
  return whole;
}

std::string enumerated_digits(const Problem& problem) {
  std::vector<int> sizes;
  for (const Variable& variable : problem.model.variables()) sizes.push_back(variable.size);
  std::string sum = "0";
  for_assignments(sizes, [&](const std::vector<int>& values) {
    for (const auto [variable, value] : problem.evidence) {
      if (values[variable] != value) return;
    }
    std::string product = "1";
    for (const Factor& factor : problem.model.factors()) {
      std::size_t entry = 0;
      for (const int v : factor.scope) entry = entry * sizes[v] + values[v];
      product = decimal_times(product, static_cast<int>(factor.values[entry]));
      if (product == "0") return;
    }
    sum = decimal_sum(sum, product);
  });
  return sum;
}

}  // namespace

TEST_CASE("whole counts equal brute force to the last digit") {
  std::size_t longest = 0;
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const Problem problem = whole_problem(seed);
    const std::string truth = enumerated_digits(problem);
    for (const Method method : {Method::automatic, Method::search}) {
      REQUIRE(solve(problem.model, problem.evidence, with_digits(method)).count == truth);
    }
    longest = std::max(longest, truth.size());
  }
  REQUIRE(longest > 60);
}

// A cycle of an even number n of nodes has (k - 1)^n + (k - 1) colourings.
TEST_CASE("the colourings of a cycle have their closed form of hundreds of digits") {
  constexpr int nodes = 1000;
  std::vector<std::pair<int, int>> edges;
  std::string power = "1";
  for (int v = 0; v < nodes; ++v) {
    edges.emplace_back(v, (v + 1) % nodes);
    power = decimal_times(power, 4);
  }
  REQUIRE(power.size() > 600);
  REQUIRE(solve(colourings(nodes, edges, 5), {}, with_digits()).count == decimal_sum(power, "4"));
}

// The count is from a transfer matrix, in whole numbers.
TEST_CASE("the independent sets of a grid have every digit even with an enumerated cutset") {
  Cnf cnf{11 * 11};
  for (const auto& [a, b] : grid_edges(11, 11)) cnf.clauses.push_back({-a - 1, -b - 1});
  const std::string truth = "12083401651433651945979";
  const double log_z = solve(cnf.model()).log10_z.value() * std::numbers::ln10;
  for (const double bytes : {1e9, 3e4})
    REQUIRE(count_whole(cnf.model(), {}, log_z, 1e11, {.samples = 1, .bytes = bytes})
                .value()
                .digits() == truth);
  REQUIRE(!count_whole(cnf.model(), {}, log_z, 1e5, {}));
}

TEST_CASE("there is a count only where every entry is whole and below 2^53") {
  const auto count_with = [](double entry) {
    return solve(Model({{2}}, {{{0}, {entry, entry}}})).count;
  };
  REQUIRE(count_with(0x1p53 - 1) == "18014398509481982");
  REQUIRE(count_with(0) == "0");
  REQUIRE(!count_with(0x1p53));
  REQUIRE(!count_with(0.5));
  for (const std::string nearly : {"1.00000000000000001", "0.99999999999999999"})
    REQUIRE(
        !solve(parse_model("p cnf 1 0\nc p weight -1 1 0\nc p weight 1 " + nearly + " 0")).count);
  std::string power = "9";
  for (int i = 0; i < 1200; ++i) power = decimal_times(power, 2);
  const std::string multiplier = decimal_times(power, 5);
  REQUIRE(solve(parse_model("p cnf 2 1\nc MUST MULTIPLY BY " + multiplier + "\n1 2 0\n")).count ==
          decimal_times(multiplier, 3));
}

TEST_CASE("solve counts random formulas with and without a projection") {
  for (int seed = 0; seed < 1500; ++seed) {
    CAPTURE(seed);
    const Cnf cnf = random_cnf(seed);
    const Model model = cnf.model();
    const double truth = enumerated(cnf).count;
    const Method method = std::array{Method::automatic, Method::exact, Method::search}[seed % 3];
    const Summary summary = solve(model, {}, with_digits(method));
    REQUIRE(summary.status == (truth > 0 ? Status::exact : Status::impossible));
    REQUIRE(same_log(summary.log10_z.value_or(log_zero) * std::numbers::ln10, std::log(truth)));
    REQUIRE(summary.count == (has_whole_entries(model)
                                  ? std::optional(std::to_string(std::llround(truth)))
                                  : std::nullopt));
  }
}

TEST_CASE("a long clause and a long chain get every digit") {
  constexpr int length = 3000;
  Cnf clause{length, {{}}};
  Cnf chain{length};
  std::string power = "1";
  std::array<std::string, 2> fibonacci{"1", "1"};
  for (int v = 1; v <= length; ++v) {
    clause.clauses[0].push_back(v);
    if (v > 1) chain.clauses.push_back({1 - v, -v});
    power = decimal_sum(power, power);
    fibonacci = {fibonacci[1], decimal_sum(fibonacci[0], fibonacci[1])};
  }
  const Summary summary = solve(clause.model(), {}, with_digits());
  REQUIRE(decimal_sum(summary.count.value(), "1") == power);
  REQUIRE(summary.decisions == std::vector<std::string>{"preprocessing leaves no clause"});
  REQUIRE(solve(chain.model(), {}, with_digits()).count == fibonacci[1]);
}

// Each node of a ring has a group of options, whose merged weight no double holds.
TEST_CASE("elimination finds the digits under weights of any length") {
  constexpr int nodes = 7;
  constexpr int options = 120;
  Cnf cnf{nodes * (1 + options)};
  for (int v = 1; v <= nodes; ++v) {
    cnf.clauses.push_back({-v, -(v % nodes + 1)});
    for (int k = 1; k <= options; ++k) cnf.clauses.push_back({v, -(v + k * nodes)});
  }
  const Summary searched = solve(cnf.model(), {}, with_digits(Method::search));
  Formula formula = solved_formula(cnf.model()).value();
  preprocess(formula, 1e9, {});
  const Model tables = FormulaTables(formula, {}).whole_model().value();
  const double log_z = searched.log10_z.value() * std::numbers::ln10;
  REQUIRE((count_whole(tables, {}, log_z, 1e9, {}).value() * formula.constant).digits() ==
          searched.count);
  // A ring of seven has 1, 7, 14 and 7 independent sets of each size.
  std::string truth = "7";
  for (const char* sets : {"14", "7", "1"}) {
    for (int k = 0; k < options; ++k) truth = decimal_sum(truth, truth);
    truth = decimal_sum(truth, sets);
  }
  REQUIRE(searched.count == truth);
}

TEST_CASE("a model's factors have its clauses, and its count") {
  for (int seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    Cnf cnf = random_cnf(seed);
    cnf.shown.reset();
    Model model = cnf.model();
    const std::size_t before = model.factors().size();
    const Model copy = model;
    // The links of its long clauses are then among the variables that get marginals.
    model.add_factor({{model.add_variable({3})}, {1, 2, 4}});
    REQUIRE((model.factors().size() == before + 1 && copy.factors().size() == before));
    REQUIRE(factor_sizes(model).count == before + 1);
    const Model tables({model.variables().begin(), model.variables().end()},
                       {model.factors().begin(), model.factors().end()});
    const Options options{.task = Task::marginals};
    const Summary summary = solve(model, {}, options);
    REQUIRE(same_log(summary.log10_z.value_or(log_zero), std::log10(7 * enumerated(cnf).count)));
    REQUIRE(largest_difference(summary.marginals, solve(tables, {}, options).marginals) < 1e-12);
  }
  Model model({{2}, {3}}, {});
  for (const int literal : {0, 2, -3, INT_MIN})
    REQUIRE_THROWS_AS(model.add_clause({1, literal}), UsageError);
}

TEST_CASE("a projection is honoured with evidence or refused") {
  // Three values of the shown variable fit some hidden value, and two fit the hidden value 0.
  Model model({{4}, {.size = 3, .hidden = true}},
              {{{0, 1}, {1, 1, 1, 1, 0, 0, 0, 1, 1, 0, 0, 0}}, {{0}, {1, 10, 100, 1000}}});
  REQUIRE(solve(model).count == "111");
  REQUIRE(bound(model).count == "111");
  REQUIRE(solve(model, {{1, 0}}).count == "11");
  REQUIRE(largest_difference(solve(model, {}, {.task = Task::marginals}).marginals,
                             {{1.0 / 111, 10.0 / 111, 100.0 / 111, 0}}) < 1e-15);
  REQUIRE_THROWS_AS(solve(model, {}, {.task = Task::marginals, .targets = {1}}), UsageError);
  REQUIRE_THROWS_AS(solve(model, {}, {.task = Task::mpe}), UsageError);
  for (const Method method :
       {Method::ao_wc_graph, Method::resample, Method::temper, Method::anneal})
    REQUIRE_THROWS_AS(solve(model, {}, with_digits(method)), UsageError);
  REQUIRE_THROWS_AS(model.add_factor({{1}, {1, 2, 1}}), UsageError);
}

}  // namespace reckon::testing
