#include <fmt/format.h>

#include "core/amount.hpp"
#include "core/fraction.hpp"
#include "support/texts.hpp"

namespace reckon::testing {
namespace {

double log10_count(const std::string& text) {
  return to_log10(brute_force(Problem{parse_model(text), {}}).log_z);
}

TEST_CASE("each style of weights gives its own count, and says what it assumed") {
  // Variable 3 is in no clause and has no weight. The clause fails with the weight 0.7 x 0.4.
  const std::string clause = "1 2 0\n";
  const std::string both = "w 1 0.3 0\nw -1 0.7 0\nw 2 0.6 0\nw -2 0.4 0\n";
  const std::vector<std::tuple<std::string, double, std::string>> cases{
      {"p cnf 3 1\nw 1 0.3\nw 2 0.6\n", 0.72, ""},
      {"p cnf 2 1\nw 1 0.3 0\nw 2 0.6 0\n", 0.72, "1 minus that"},
      {"p cnf 3 1\n" + both, 1.44, ""},
      {"p wcnf 3 1\n" + both, 1.44, ""},
      {"p cnf 2 1\n" + replaced(both, " 0\n", "\n"), 0.72, ""},
      {"p cnf 3 1\nw 1 0.3 0\nw -2 0.4 0\n", 1.44, "1 minus that"},
      {"c weights 0.3 0.7 0.6 0.4 2 3\np cnf 3 1\n", 3.6, ""},
      {"c t mc\np cnf 3 1\n" + replaced(both, "w", "c p weight"), 6, "has no weights"},
      {"c weights are not given\nc p cnf 9 9\np cnf 3 1\n", 6, ""},
      {"p cnf 3 1\nc p show 1 2 3 0\nc p optshow 1 2 3 0\nc MUST MULTIPLY BY 8\n", 48, ""},
      {"p cnf 3 1\nc\u00a0MUST\u00a0MULTIPLY BY 2\n", 12, ""},
      {"p cnf 3 1\nc MUST MULTIPLY BY 2**5 0\n", 192, ""},
      {"p cnf 3 1\nc MUST MULTIPLY BY 1/3 0\n", 2, ""}};
  for (const auto& [start, count, warning] : cases) {
    CAPTURE(start);
    CHECK_THAT(count_of(parse_model(start + clause)), WithinRel(count, 1e-12));
    CHECK(warnings_from(start + clause).empty() == warning.empty());
    CHECK_THAT(warnings_from(start + clause), ContainsSubstring(warning));
  }
  CHECK(count_of(parse_model("p cnf 1 0\nc MUST MULTIPLY BY 0 0")) == 0);
  CHECK_THAT(count_of(parse_model("p cnf 1 0\n%\n0\nc MUST MULTIPLY BY 3")), WithinRel(6, 1e-12));
}

TEST_CASE("every way to write a projection is read") {
  // The clause is long, so that the links of its chain must be hidden too.
  const std::string clause = "1 2 3 4 5 6 7 8 0\n";
  const std::vector<std::tuple<std::string, std::string, std::string>> cases{
      {"p cnf 9 1\n", "510", ""},
      {"c t pmc\np cnf 9 1\nc p show 1 0\nc p show 9 2 1 0\n", "8", ""},
      {"c ind 1 2 0\nc ind 3 0\np cnf 9 1\n", "8", ""},
      {"p pcnf 9 1 2\nvp 1 9 0\n", "4", ""},
      {"p cnf 9 1 2\nc p show 1 2 0\n", "4", ""},
      {"p cnf 9 1\nc p show 1 2 3 4 5 6 7 8 0\nc p optshow 9 0\n", "255", ""},
      {"p cnf 9 1\nc p show 0\n", "1", ""},
      {"c t mc\np cnf 9 1\nc p show 1 0\n", "510", "all variables count"},
      {"p cnf 9 1\nc p show 1 0\nc p weight 1 3 0\nc p weight -1 4 0\nc p weight 2 0.5 0\n", "7",
       "line 5 was not used"}};
  for (const auto& [start, count, warning] : cases) {
    CAPTURE(start);
    CHECK(solve(parse_model(start + clause)).count == count);
    CHECK(warnings_from(start + clause).empty() == warning.empty());
    CHECK_THAT(warnings_from(start + clause), ContainsSubstring(warning));
  }
}

TEST_CASE("a line that may change the count and is not understood is refused") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"p cnf 2 0\nc p distribution 0.3 0.7", "2: Schlandals's"},
      {"p cnf 2 0\nc p wieght 1 0.3 0", "2: `c p` lines may change the count"},
      {"p cnf 2 0\nc p optshow 1 2 0", "2: this asks for a projected count"},
      {"c t pmc\np cnf 2 0", "1: this asks for a projected count"},
      {"p cnf 2 1 2\n1 0", "1: this asks for a projected count"},
      {"p pcnf 2 0 2\nvp 1 0", "1: the header has 2 shown variables, but 1"},
      {"c t amc-complex\np cnf 2 0", "1: counts of the type"},
      {"p cnf 2 0\nc w 1 0.3", "2: this looks like a weight"},
      {"p cnf 2 0\nw 1 0.3 0", "2: a variable with no `w` line"},
      {"p cnf 2 0\nw 1 0.3\nw -1 0.7", "3: a variable with no `w` line"},
      {"c t mc\np cnf 2 1\n1 0\n2 0", "2: the header has 1 clauses"},
      {"p cnf 2 0\nw 1 0.3 0.7", "2: unexpected '0.7'"},
      {"p cnf 2 0\nw 1", "2: expected a weight"},
      {"p cnf 2 0\nw 1 1/0", "2: expected a weight"},
      {"p cnf 2 0\nw 1 1e-9999999", "2: expected a weight"},
      {"p cnf 2 0\nw 1 -1\nw -2 0.5", "2: a weight must be finite and not negative"},
      {"p cnf 2 0\nw 1 1.00000000000000000001", "2: this weight is above 1"},
      {"p wcnf 2 0\nw 1 0.3 0", "2: the opposite literal needs"},
      {"c weights 0.3 0.7 0.5\np cnf 2 0", "1: 2 variables need 4 weights"},
      {"c weights 0,3 0,7\np cnf 1 0", "1: expected a weight"},
      {"c weights 1 1\np cnf 1 0\nw 1 0.5", "3: this file has two styles"},
      {"p cnf 2 0\nc MUST MULTIPLY BY 3**4", "2: expected a weight"},
      {"p cnf 2 0\nc MUST MULTIPLY BY 2\nc MUST MULTIPLY BY 2", "3: this is a second"},
      {"p wcnf 2 1\n2 1 0", "1: this is MaxSAT"},
      {"p wcnf 2 1\n17 1 0", "1: this is MaxSAT"},
      {"p wcnf 2 1 2\n2 1 0", "1: this is MaxSAT"}};
  for (const auto& [text, start] : cases)
    CHECK_THROWS_WITH(parse_model(text), ContainsSubstring("text:" + start));
}

TEST_CASE("a weight outside the range or the digits of a double keeps its value") {
  const std::string nines = "0." + std::string(500, '9');
  const std::vector<std::pair<std::string, double>> cases{
      {"w 1 1e-200/1e200\n1 0", -400},
      {"w 1 1e-5000\n1 0", -5000},
      {"w 1 0.99999999999999999\n-1 0", -17},
      {"c p weight 1 " + nines + " 0\n-1 0", -500},
      {"c weights 1e900 1e-900\n1 0", 900},
      {"1 0\nc MUST MULTIPLY BY 2**9000", 9000 * std::log10(2)},
      {"1 0\nc MUST MULTIPLY BY 1" + std::string(700, '0'), 700}};
  for (const auto& [lines, log10_z] : cases) {
    CAPTURE(lines);
    CHECK_THAT(log10_count("p cnf 1 1\n" + lines), WithinAbs(log10_z, 1e-9));
    CHECK_THAT(solve(parse_model("p cnf 1 1\n" + lines)).log10_z.value_or(0),
               WithinAbs(log10_z, 1e-9));
  }
}

void require_nearly_whole(const std::vector<double>& factors, double whole) {
  REQUIRE_FALSE(std::ranges::all_of(factors, is_small_whole));
  double product = 1;
  for (const double factor : factors) product *= factor;
  REQUIRE_THAT(product / whole, WithinAbs(1, 3e-16));
}

TEST_CASE("a fraction rounds as strtod and division do") {
  Random random(1, 0);
  for (int trial = 0; trial < 3000; ++trial) {
    const int top = random.below(1 << 30);
    const int bottom = 1 + random.below(1 << 30);
    const std::string word =
        fmt::format("0{}.{}{}e{}", top, bottom, top, random.below(500) - 250.0);
    const double nearest = std::strtod(word.c_str(), nullptr);
    const std::vector<double> factors = Fraction::parse(word)->factors();
    if (is_small_whole(nearest)) {
      require_nearly_whole(factors, nearest);
    } else {
      REQUIRE(factors == std::vector{nearest});
    }
    REQUIRE(Fraction::parse(fmt::format("{}/{}", top, bottom))->factors() ==
            std::vector{static_cast<double>(top) / bottom});
  }
}

TEST_CASE("a fraction that is nearly whole does not pass for whole") {
  for (const char* word : {"0.99999999999999999", "3.00000000000000001", "2251799813685247.99",
                           "4503599627370495.99", "6400000000000000.3", "9007199254740991.1"}) {
    CAPTURE(word);
    require_nearly_whole(Fraction::parse(word)->factors(), std::strtod(word, nullptr));
  }
}

}  // namespace
}  // namespace reckon::testing
