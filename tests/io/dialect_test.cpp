#include <fmt/format.h>
#include <fmt/ranges.h>

#include "reckon/errors.hpp"
#include "support/texts.hpp"

namespace reckon::testing {
namespace {

// A node with three parents of different sizes. Each writer is a nest of loops of its own.
struct Family {
  explicit Family(int seed) {
    Random random(seed, 0);
    for (int row = 0; row < 24; ++row) first_state.push_back((1 + random.below(98)) / 100.0);
  }

  [[nodiscard]] double chance(int a, int b, int c, int child) const {
    const double first = first_state[(a * 3 + b) * 4 + c];
    return child == 0 ? first : 1 - first;
  }

  [[nodiscard]] std::string table(std::string_view writer) const {
    std::string text;
    const auto add = [&](double value) { text += fmt::format("{} ", value); };
    // The first variable of an assignment is the fastest.
    if (writer == "standard") {
      for_assignments(std::vector{2, 4, 3, 2},
                      [&](auto& x) { add(chance(x[3], x[2], x[1], x[0])); });
    } else if (writer == "agrum") {
      for_assignments(std::vector{2, 2, 3, 4},
                      [&](auto& x) { add(chance(x[1], x[2], x[3], x[0])); });
    } else {
      for_assignments(std::vector{2, 3, 4, 2},
                      [&](auto& x) { add(chance(x[0], x[1], x[2], x[3])); });
    }
    return text;
  }

  [[nodiscard]] std::string uai(std::string_view writer, bool marked) const {
    const std::string text =
        "BAYES\n4\n2 3 4 2\n4\n1 0   # a\n1 1   # b\n1 2   # c\n4 0 1 2 3   # the child\n"
        "2 .5 .5\n3 .5 .25 .25\n4 .25 .25 .25 .25\n48\n" +
        table(writer);
    return marked ? text : replaced(text, "#", "\n#");
  }

  void check(const Model& model) const {
    for_assignments(std::vector{2, 3, 4, 2}, [&](const std::vector<int>& x) {
      CHECK_THAT(count_of(model, {{0, x[0]}, {1, x[1]}, {2, x[2]}, {3, x[3]}}),
                 WithinRel(chance(x[0], x[1], x[2], x[3]) / (x[1] == 0 ? 16 : 32), 1e-12));
    });
  }

  std::vector<double> first_state;
};

void check_refused_as_agrum(const std::string& text, const std::string& line) {
  CHECK_THROWS_WITH(parse_model(text), ContainsSubstring("text:" + line + ":") &&
                                           ContainsSubstring("--dialect agrum") &&
                                           ContainsSubstring("--dialect standard") &&
                                           ContainsSubstring("BIF"));
}

TEST_CASE("a named dialect reads its writer's order, with or without marks") {
  for (int seed = 0; seed < 6; ++seed) {
    for (const char* writer : {"standard", "agrum", "pgmpy"}) {
      std::string warnings;
      Family(seed).check(parse_model(Family(seed).uai(writer, seed % 2 == 0), &warnings, writer));
      CHECK(warnings.empty());
    }
  }
  CHECK_THROWS_AS(parse_model(sample("lawn.bif"), nullptr, "genie"), UsageError);
}

TEST_CASE("pgmpy's order is told from the sums of its rows, and from nothing less") {
  const Family family(1);
  for (const bool marked : {false, true}) {
    family.check(parse_model(family.uai("pgmpy", marked)));
    CHECK_THAT(warnings_from(family.uai("pgmpy", marked)), ContainsSubstring("only in pgmpy's"));
  }
  family.check(parse_model(family.uai("standard", false)));
  CHECK(warnings_from(family.uai("standard", false)).empty());

  const auto entry = [](const std::string& text) {
    return parse_model(text).factors()[1].values[1];
  };
  const std::string pair = "BAYES 2 2 2 2  1 0  2 0 1  2 .5 .5  4 ";
  CHECK(entry(pair + ".33 .2 .66 .8") == .66);                              // rounded
  CHECK(entry(pair + ".5 .501 .5 .499") == .5);                             // nearly uniform
  CHECK(entry(pair + ".3 0 .6 0") == 0);                                    // evidence folded in
  CHECK(warnings_from(pair + ".9 .1 .1 .9").empty());                       // both orders agree
  CHECK(entry("BAYES 2 2 2 2  1 0  2 1 0  2 .5 .5  4 .3 .2 .7 .8") == .2);  // the child is first
  CHECK(entry("MARKOV 2 2 2 2  1 0  2 0 1  2 .5 .5  4 .3 .2 .7 .8") == .2);

  const std::string cyclic = "BAYES 2 3 3 2  1 0  2 0 1  3 1 0 0  9 0 1 0  0 0 1  1 0 0";
  CHECK_THROWS_WITH(parse_model(cyclic), ContainsSubstring("--dialect standard or"));
  CHECK(parse_model(cyclic, nullptr, "standard").factors()[1].values[1] == 1);
}

TEST_CASE("aGrUM's marks get a refusal just where the order matters") {
  const Family family(2);
  check_refused_as_agrum(family.uai("agrum", true), "12");
  check_refused_as_agrum(family.uai("standard", true), "12");
  family.check(parse_model(replaced(family.uai("standard", true), "the child", "P(d | a, b, c)")));
  const std::string roots = "BAYES 3 2 2 2 3\n1 0 # a\n1 1 # b\n";
  CHECK(warnings_from(roots + "2 1 2 # c\n2 .5 .5 2 .5 .5 4 .1 .9 .3 .7").empty());
  CHECK(warnings_from(roots + "3 0 1 2 # or\n2 .5 .5 2 .5 .5 8 1 0 0 1 0 1 0 1").empty());
}

TEST_CASE("aGrUM's MARKOV tables follow their comments") {
  const std::string text =
      "MARKOV\n3 # nbr Nodes\n2 3 2\n1 # nbr Factors\n3 1 0 2\n12 # {0, 1, 2}\n"
      "1 2 3 4 5 6 7 8 9 10 11 12";
  check_refused_as_agrum(text, "6");
  const Model model = parse_model(text, nullptr, "agrum");
  for_assignments(std::vector{2, 3, 2}, [&](const std::vector<int>& x) {
    CHECK_THAT(count_of(model, {{0, x[0]}, {1, x[1]}, {2, x[2]}}),
               WithinRel(1.0 + x[0] + 2 * x[1] + 6 * x[2], 1e-12));
  });
  CHECK(parse_model(replaced(text, "{0, 1, 2}", "{2, 0, 1}")).factors()[0].values[1] == 2);
  CHECK(parse_model(text, nullptr, "pgmpy").factors()[0].values[1] == 2);
  CHECK_THROWS_WITH(parse_model(replaced(text, "# {0, 1, 2}", "")), ContainsSubstring("has none"));
}

TEST_CASE("aGrUM's XDSL has the first parent fastest") {
  const std::string standard = sample("lawn.xdsl");
  const std::string swapped = replaced(standard, ".2 .5 .3 .1 .6 .3", ".1 .6 .3 .2 .5 .3");
  check_refused_as_agrum(replaced(swapped, "<smile", "<!-- made by pyAgrum --><smile"), "6");
  check_refused_as_agrum(
      replaced(swapped, "</smile", "<extensions><genie app='aGrUM 2'/></extensions></smile"), "6");
  const std::vector<double> values = parse_model(standard).factors()[2].values;
  CHECK(parse_model(swapped, nullptr, "agrum").factors()[2].values == values);
  CHECK(parse_model(standard, nullptr, "pgmpy").factors()[2].values == values);
  CHECK(parse_model(replaced(standard, "lawn", "citrus_agrumes")).factors()[2].values == values);
}

}  // namespace
}  // namespace reckon::testing
