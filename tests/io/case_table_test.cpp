#include "io/models/case_table.hpp"

#include "io/text/table_reader.hpp"
#include "reckon/errors.hpp"
#include "support/texts.hpp"

namespace reckon::testing {
namespace {

using Cases = std::vector<Evidence>;

Model clinic() {
  return {{{2, "smoker", {"yes", "no"}},
           {3, "blood pressure", {"very low", "NA", "-"}},
           {3, "dose", {"0.5", "1", "02"}},
           {2},
           {2, "x"},
           {2, "X"},
           {2, "ab"},
           {2, "aB"}},
          {}};
}

Cases cases_in(std::string_view text, std::string* warnings = nullptr,
               const Evidence& common = {}) {
  const auto warn = [&](const std::string& warning) {
    if (warnings != nullptr) *warnings += warning;
  };
  TextSource source("text", bytes_of(text), {.warn = warn});
  return read_case_table(source, clinic(), common).cases();
}

}  // namespace

TEST_CASE("a table of cases is read as spreadsheets save it") {
  const Cases expected{{{0, 0}, {1, 0}}, {{1, 2}}, {{0, 1}}};
  const std::string plain = "smoker,blood pressure\nyes,very low\n,-\nno,\n";
  for (const std::string& text :
       {plain, replaced(plain, ",", ";"), replaced(plain, ",", "\t"), replaced(plain, ",", " , "),
        replaced(plain, "\n", "\r\n"), replaced(plain, "\n", ",\n"), replaced(plain, "\n", "\n\n"),
        replaced(plain, "smoker", "\"SMOKER\""), replaced(plain, "yes", "Yes"),
        replaced(plain, ",-", "N/A,'-"), replaced(plain, "no,", "no,*"),
        replaced(plain, "no,", "no"), "\xEF\xBB\xBF" + plain, "sep=,\n" + plain,
        "smoker,\n\n" + plain, plain + ",\n,\n", "```csv\n" + plain + "```\n",
        std::string("id\tsmoker\tblood pressure\n#1\tyes\tvery low\n\t\t\n#2\t?\t-\n%3\tno\n")}) {
    CAPTURE(text);
    REQUIRE(cases_in(text) == expected);
  }
}

TEST_CASE("a cell is a state before it is a gap, and a number is any state equal to it") {
  REQUIRE(cases_in("blood pressure,smoker\nNA,NA\n") == Cases{{{1, 1}}});
  REQUIRE(cases_in("blood pressure\nvery low\n\"\"\n?\n") == Cases{{{1, 0}}, {}, {}});
  REQUIRE(cases_in("dose;3\n0,5;TRUE\n1.0;0.0\n2;NaN\n") ==
          Cases{{{2, 0}, {3, 1}}, {{2, 1}, {3, 0}}, {{2, 2}}});
  REQUIRE(cases_in("X,x\n0,1\n") == Cases{{{5, 0}, {4, 1}}});
  REQUIRE(cases_in("x\n1\n", nullptr, {{0, 1}}) == Cases{{{0, 1}, {4, 1}}});
}

TEST_CASE("what a table of cases leaves out or carries is said") {
  const auto warnings_of = [](std::string_view text, std::size_t cases) {
    std::string warnings;
    REQUIRE(cases_in(text, &warnings).size() == cases);
    return warnings;
  };
  REQUIRE(warnings_of("x,X\n0,1\n,\n1,\n\n", 3).empty());
  REQUIRE_THAT(warnings_of("x,X\n0,1\n,\n", 1),
               ContainsSubstring("left out 1 empty row at the end"));
  REQUIRE_THAT(warnings_of("x\n0\n\n1\n", 2), ContainsSubstring("a blank line is no case"));
  REQUIRE_THAT(warnings_of("id,0,smoker,Smoker\n1,2,no,3\n", 1),
               ContainsSubstring("the columns 'id', '0' and 'Smoker' name no variable"));
}

TEST_CASE("a bad table of cases is refused with its row, its column and the states") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"id,smoker\n1,no\n2,often\n",
       "text:3: row 3, column 'smoker': there is no state 'often'; the states are 'yes' and 'no'"},
      {"smoker\n1\n", "there is no state '1'"},
      {"x,3\n0,2\n", "column '3': there is no state '2'; the states are 0 to 1"},
      {"x,smoker\n0,no\n1,no\n", "row 3, column 'x': 'x' is observed as both 0 and 1"},
      {"x,smoker\n0,no\n0,no,7\n", "this row has 3 fields"},
      {"Smoker,SMOKER\nno,no\n", "are for one variable"},
      {"AB,x\n0,0\n", "could be several variables"},
      {"p,q\nr,s\n", "no column names a variable"},
      {"x,X\n", "there is no row"},
      {"", "the file is empty"},
  }));
  REQUIRE_THROWS_WITH(cases_in(text, nullptr, {{4, 0}}), ContainsSubstring(message));
  REQUIRE_THROWS_AS(cases_in(text, nullptr, {{4, 0}}), InputError);
}

TEST_CASE("a host program's table of cases ends at the deadline") {
  const Model model = clinic();
  CaseTableBuilder builder(model, {}, Deadline(0, nullptr));
  REQUIRE(!builder.add_header(std::vector<std::string>{"x"}));
  const auto add_rows = [&] {
    for (int row = 0; row < 1000; ++row) builder.add_row({});
  };
  REQUIRE_THROWS_AS(add_rows(), Expired);
}

TEST_CASE("a likelihood is parsed with a weight for each state") {
  const Likelihood parsed = parse_likelihood("Blood Pressure = 0.5: 2 :0", clinic());
  REQUIRE((parsed.variable == 1 && parsed.weights == std::vector<double>{0.5, 2, 0}));
  for (const char* text :
       {"smoker", "smoker=1", "smoker=1:2:3", "smoker=1:-1", "smoker=1:nan", "smoker=1:", "y=1:1"})
    REQUIRE_THROWS_AS(parse_likelihood(text, clinic()), UsageError);
}

TEST_CASE("a cell keeps a number as it is, and guards a formula") {
  REQUIRE(csv_cell("-1.5") == "-1.5");
  REQUIRE(csv_cell("-1+2") == "\"'-1+2\"");
}

}  // namespace reckon::testing
