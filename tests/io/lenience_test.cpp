// Files that break a format's rules, or a reader's habits, and still have one clear meaning.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "support/texts.hpp"

namespace reckon::testing {
namespace {

TEST_CASE("a comment may touch a word") {
  const std::vector<std::array<std::string, 3>> cases{
      {"lawn.bif", "{ no,", "{ no/* 1, 2 */,"},
      {"lawn.bif", "0.8,", "0.8// 3\n,"},
      {"lawn.bif", "http://example.org/ ;", "a//b c/*;"},
      {"lawn.uai", "BAYES\n3\n", "BAYES# kind\n3#4\n"},
      {"lawn.uai", ".8 ", ".8/*7*/"},
      {"lawn.hugin", "0.8 ", "0.8% 7\n"},
      {"lawn.dne", "0.8,", "0.8//7,\n,"},
      {"lawn.dsc", "0.8,", "0.8/*7*/,"},
      {"lawn.xmlbif", "<NETWORK>", "<NETWORK><!- no XML, but pyAgrum's\n-><!-- <!- -->"}};
  for (const auto& [name, from, to] : cases) {
    CAPTURE(name, to);
    const Model model = parse_model(replaced(sample(name), from, to));
    CHECK_THAT(count_of(model, {{0, 0}, {2, 1}}), WithinRel(.8 * .4 * .5, 1e-12));
  }
  CHECK(parse_model("1 2 0 2 .5 .5 C# a/b/* c */ http://d").variables()[0].states ==
        std::vector<std::string>{"a/b", "http://d"});
}

TEST_CASE("states keep their brackets, commas and blanks, as far as --observe") {
  const std::vector<std::vector<std::string>> lists{{"[0,5)", "[5,10)", "[10,20]"},
                                                    {"(-inf, 2.5]", "(2.5, 7.0]", "(7.0, inf)"},
                                                    {"[0,5[", "]5,10[", "]10,20]"},
                                                    {"[0;5[", "[5;10[", "[10;20]"},
                                                    {"[1_4]", "_4_9]", "_9_16]"},
                                                    {"[1_4_", "[4_9_", "[9_16]"},
                                                    {"f(1,2)", "f(1)2", "old (or not) yet"},
                                                    {"a|b", "[>=1,<=2]", "1"}};
  for (const std::vector<std::string>& states : lists) {
    CAPTURE(states);
    std::string text = fmt::format(
        "network n {{}} variable x[1] {{ type discrete [3] {{ {0} }}; }}\n"
        "variable y (old) {{ type discrete [3] {{ {0} }}; }} variable z {{ type discrete [2] {{ a "
        "b }}; }}\n"
        "probability (x[1]) {{ table .5, .25, .25; }} probability (y (old)) {{ table 0, 0, 1; }}\n"
        "probability (z | x[1], y (old)) {{ default 1, 0;\n",
        fmt::join(states, ", "));
    for (int x = 0; x < 3; ++x)
      text += fmt::format("({}, {}) {}, {};\n", states[x], states[2], x / 8.0, 1 - x / 8.0);
    const Model model = parse_model(text + "}");
    REQUIRE(model.variables()[0].states == states);
    const Evidence evidence =
        parse_observations(fmt::format("x[1]={},z=a,y (old)={}", states[1], states[2]), model);
    CHECK_THAT(count_of(model, evidence), WithinRel(.25 / 8, 1e-12));
  }
  const Model bare =
      parse_model(replaced(sample("lawn.hugin"), R"("dry" "damp" "wet")", "[0;5[ 50% x "));
  CHECK(bare.variables()[2].states == std::vector<std::string>{"[0;5[", "50%", "x"});
}

TEST_CASE("an entry that rounding has left just below 0 is 0, with a warning") {
  const std::vector<std::array<std::string, 3>> cases{{"lawn.uai", "12 1 0", "12 1 {}"},
                                                      {"lawn.bif", "1, 0, 0", "1, {}, 0"},
                                                      {"lawn.xdsl", ">1 0 0", ">1 {} 0"},
                                                      {"lawn.hugin", "1 0 0", "1 {} 0"},
                                                      {"lawn.dne", "#0", "1, {}, 0"},
                                                      {"lawn.dsc", "1, 0, 0", "1, {}, 0"},
                                                      {"lawn.fg", "9\n0 1\n", "10\n0 1\n1 {}\n"}};
  for (const auto& [name, from, to] : cases) {
    CAPTURE(name);
    const std::string text = replaced(sample(name), from, replaced(to, "{}", "-1.2e-07"));
    CHECK(count_of(parse_model(text), {{0, 0}, {1, 0}, {2, 1}}) == 0);
    CHECK_THAT(warnings_from(text), ContainsSubstring("negative entry -1.2e-07"));
    CHECK_THROWS_WITH(parse_model(replaced(text, "e-07", "e-03")),
                      ContainsSubstring("is negative"));
  }
  CHECK_THROWS_WITH(parse_model("MARKOV 1 2 1 1 0 2 1e-7 -1e-7"), ContainsSubstring("is negative"));
}

TEST_CASE("Netica's functions name a state, an index or a value") {
  const auto results = [](const std::string& fields) {
    const Model model = parse_model("bnet n { node y { parents = (x); " + fields +
                                    " }; node x { numstates = 3; probs = (.5, .3, .2); }; };");
    std::string text;
    for (int i = 0; i < 9; ++i) {
      if (model.factors()[0].values[i] == 1) text += model.variables()[0].states[i % 3] + ";";
    }
    return text;
  };
  CHECK(results("states = (a, b, c); functable = (c, #0, b);") == "c;a;b;");
  CHECK(results("states = (a, b, c); levels = (2, 1, 0); functable = (0, 2, 1);") == "c;a;b;");
  CHECK(results("levels = (5, 7, 0); functable = (0, 5.0, @imposs);") == "0;5;");
  CHECK(results("discrete = FALSE; levels = (0, 0, 10, 20); functable = (0, 10, 20);") ==
        "0 to 0;10 to 20;10 to 20;");
  CHECK(results("discrete = FALSE; levels = (9, 5, 2, -INFINITY); functable = (5, 4, -70);") ==
        "9 to 5;5 to 2;2 to -INFINITY;");
}

TEST_CASE("libDAI's variables go by their labels, and Ergo is not taken for it") {
  const Model model = parse_model(sample("lawn.fg"));
  CHECK(parse_observations("10=2,2=1", model) == Evidence{{2, 2}, {0, 1}});
  CHECK_THAT(count_of(parse_model("2\n\n0\n\n\n1\n0 7\n\n1\n4\n3\n1\n2 2\n")),
             WithinRel(14, 1e-12));
  CHECK_THAT(count_of(parse_model("1\n1\n0\n1\n3\n")), WithinRel(3, 1e-12));
  CHECK_THAT(count_of(parse_model("1\n2\n0\n2\n3 4\n")), WithinRel(7, 1e-12));
}

}  // namespace
}  // namespace reckon::testing
