#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/formats.hpp"
#include "reckon/nnf.hpp"
#include "support/catch.hpp"
#include "support/formulas.hpp"

namespace reckon::testing {
namespace {

Model parsed_cnf(const std::string& text) {
  TextSource source("text", bytes_of(text), {});
  return read_model(source, "cnf");
}

std::string solutions_of(const std::string& text) {
  return solve(parsed_cnf(text), {}, with_digits()).count.value();
}

}  // namespace

TEST_CASE("an XOR line holds if an odd number of its literals do") {
  for (const char* line : {"x 1 2 -3 0", "x1 2 -3 0", "X-3 1\n2 0", "x 1 4 2 -4 3 0"}) {
    for (const int promised : {2, 3}) {
      const std::string start = fmt::format("p cnf 4 {}\n1 0\n{}\n", promised, line);
      REQUIRE(solutions_of(start + "2 -3 0\n") == "2");
      REQUIRE(solutions_of("c p show 2 3 0\n" + start + "2 -3 0\n") == "1");
    }
  }
  REQUIRE(solutions_of("p cnf 2 1\nx 0\n") == "0");
  REQUIRE(solutions_of("p cnf 2 1\nx 1 -1 0\n") == "4");
  for (const char* wrong : {"x 1 2", "x", "1\nx 2 0", "x 3 0", "xor 1 2 0"})
    REQUIRE_THROWS_AS(parsed_cnf(fmt::format("p cnf 2 1\n{}\n", wrong)), InputError);
}

TEST_CASE("XOR lines of any length agree with enumeration") {
  for (int seed = 0; seed < 150; ++seed) {
    CAPTURE(seed);
    Random random(seed, 0);
    Cnf cnf = random_three_sat(11, 5, seed);
    std::string text;
    for (const std::vector<int>& clause : cnf.clauses)
      text += fmt::format("{} 0\n", fmt::join(clause, " "));
    for (int line = 0; line <= seed % 4; ++line) {
      std::vector<int> literals;
      for (int v = 1; v <= cnf.variables; ++v) {
        if (random.below(6) <= seed % 5) literals.push_back(random.below(2) == 0 ? v : -v);
      }
      cnf.add_parity(literals, true);
      text += fmt::format("x {} 0\n", fmt::join(literals, " "));
    }
    if (seed % 3 == 0)
      text += fmt::format("c p show {} 0\n",
                          fmt::join(cnf.shown.emplace({1, 2, 3, 7, 8, 9, 10, 11}), " "));
    const Enumerated truth = enumerated(cnf);
    const Model model = parsed_cnf("p cnf 11 5\n" + text);
    Options options = with_digits();
    options.task = truth.count > 0 ? Task::marginals : Task::probability;
    const Summary found = solve(model, {}, options);
    REQUIRE(found.count == std::to_string(std::llround(truth.count)));
    for (const int v : truth.count > 0 ? cnf.shown_variables() : std::vector<int>()) {
      const auto place = std::ranges::count_if(cnf.shown_variables(), [&](int u) { return u < v; });
      REQUIRE(std::abs(found.marginals.at(place)[1] - truth.chance_of_true[v]) < 1e-12);
    }
  }
}

TEST_CASE("a circuit has short XOR lines, and is refused where it would lose auxiliary variables") {
  REQUIRE(compile_nnf(parsed_cnf("p cnf 4 1\nx 1 2 3 4 0\n"), {}, {}).variables == 4);
  REQUIRE_THROWS_AS(compile_nnf(parsed_cnf("p cnf 5 1\nx 1 2 3 4 5 0\n"), {}, {}), UsageError);
  // It has three solutions, and would have two with the second variable hidden.
  Model model;
  model.add_variable({2});
  model.add_variable({.size = 2, .auxiliary = true});
  model.add_clause({1, 2});
  REQUIRE_THROWS_AS(compile_nnf(model, {}, {}), UsageError);
}

// The chance that 100 random equations in 150 variables are not independent is 2^-50.
TEST_CASE("a dense system of XOR lines is counted") {
  Random random(1, 0);
  std::string text = "p cnf 150 100\n";
  for (int line = 0; line < 100; ++line) {
    text += "x";
    for (int v = 1; v <= 150; ++v) text += random.below(2) == 0 ? fmt::format(" {}", v) : "";
    text += " 0\n";
  }
  REQUIRE(solutions_of(text) == std::to_string(1LL << 50));
}

}  // namespace reckon::testing
