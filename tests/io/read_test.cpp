#include "reckon/read.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filtering_stream.hpp>
#include <fstream>

#include "reckon/errors.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {
namespace {

class TemporaryFile {
 public:
  explicit TemporaryFile(std::string_view content) {
    std::ofstream(path, std::ios::binary) << content;
  }
  ~TemporaryFile() { std::filesystem::remove(path); }
  const std::filesystem::path path =
      std::filesystem::temp_directory_path() / fmt::format("reckon-test-{}", getpid());
};

Model model_from(std::string_view text) { return read_model(TemporaryFile(text).path); }

std::vector<Evidence> evidence_from(std::string_view text) {
  return read_evidence(TemporaryFile(text).path, spin_glass(2, 2, 1, 1));
}

// The message, after the file's name.
template <class Read>
std::string error_of(Read read, std::string_view text) {
  try {
    read(text);
  } catch (const InputError& error) {
    const std::string message = error.what();
    return message.substr(message.find(':') + 1);
  }
  return "no error";
}

std::string gzipped(const std::string& text) {
  std::string packed;
  {
    boost::iostreams::filtering_ostream out;
    out.push(boost::iostreams::gzip_compressor());
    out.push(boost::iostreams::back_inserter(packed));
    out << text;
  }
  return packed;
}

std::string as_uai(const Model& model, const std::string& line_end) {
  std::string text = fmt::format("MARKOV{0}{1}{0}", line_end, model.variables().size());
  for (const Variable& variable : model.variables()) text += fmt::format("{} ", variable.size);
  text += fmt::format("{0}{1}{0}", line_end, model.factors().size());
  for (const Factor& factor : model.factors()) {
    text += std::to_string(factor.scope.size());
    for (const int v : factor.scope) text += fmt::format(" {}", v);
    text += line_end;
  }
  for (const Factor& factor : model.factors()) {
    text += line_end + std::to_string(factor.values.size());
    for (const double entry : factor.values) text += fmt::format("\t{}", entry);
  }
  return text;
}

const char* const ergo =
    "2\n2 3\n0\n1 0\n/* Probabilities */\n2 .4 .6\n6 .1 .2 .7 .5 .5 0\n"
    "/* Names\n of variables */ rain grass\n/*Labels*/ 1 0 dry damp wet";

}  // namespace

TEST_CASE("entries of any length are rounded as strtod rounds them") {
  Random random(1, 0);
  constexpr int count = 50000;  // many buffers, whose ends fall inside numbers
  std::string text = fmt::format("MARKOV 1 {0} 1 1 0 {0}", count);
  std::vector<double> expected;
  while (expected.size() < count) {
    std::string word;
    for (auto left = 1 + random.below(20); left > 0; --left) word += "0123456789"[random.below(10)];
    if (random.below(4) > 0) word.insert(random.below(word.size() + 1), ".");
    if (random.below(4) == 0) word += fmt::format("E-{}", random.below(30));
    expected.push_back(std::strtod(word.c_str(), nullptr));
    text += " \n\t"[random.below(3)] + word;
  }
  const bool same = model_from(text).factors()[0].values == expected;
  CHECK(same);
}

TEST_CASE("a written model reads back the same whatever its line ends and compression") {
  for (int seed = 0; seed < 60; ++seed) {
    const Recipe recipe{.factors = seed < 6 ? 3000 : 10,
                        .log10_range = 300};  // some span many buffers
    const Model model = random_problem(seed, recipe).model;
    const std::string text = as_uai(model, std::array{"\n", "\r\n", " # note\r"}[seed % 3]);
    const Model read = model_from(seed % 2 == 0 ? gzipped(text) : "\xEF\xBB\xBF" + text);
    REQUIRE(std::ranges::equal(read.variables(), model.variables(), {}, &Variable::size,
                               &Variable::size));
    REQUIRE(
        std::ranges::equal(read.factors(), model.factors(), {}, &Factor::scope, &Factor::scope));
    REQUIRE(
        std::ranges::equal(read.factors(), model.factors(), {}, &Factor::values, &Factor::values));
  }
}

TEST_CASE("a BAYES table is taken as it stands in any spelling of its numbers") {
  REQUIRE(model_from("bayes 1 4 1 1 0 4 +.5 1E-005 2. 5e-324").factors()[0].values ==
          std::vector{0.5, 1e-5, 2.0, 5e-324});
}

TEST_CASE("Ergo has the child fastest and its names reach observations") {
  const Model model = model_from(ergo);
  REQUIRE(model.factors()[1].scope == std::vector{0, 1});
  REQUIRE(parse_observations("grass=wet, rain = 1", model) == Evidence{{1, 2}, {0, 0}});
  REQUIRE(parse_observations("1=1", model) == Evidence{{1, 1}});
  for (const char* wrong : {"snow=1", "grass=soaked", "grass=3", "grass", "2=0", "rain=0,rain=1"}) {
    REQUIRE_THROWS_AS(parse_observations(wrong, model), UsageError);
  }
}

TEST_CASE("a bad model gets its line and its cause") {
  const std::string head = "MARKOV\r\n2\r\n2 2\r\n1\r\n2 0 1\r\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"", "1: the file is empty"},
      {"network x", "1: no model format starts with 'network'"},
      {head + "4\n1 2\n3", "8: the file ends where a table entry should be"},
      {head + "4\n1 -2 3 4", "7: the table entry -2 is negative"},
      {head + "4\n1 nan 3 4", "7: a table entry is NaN"},
      {head + "4\n1 inf 3 4", "7: a table entry is infinite"},
      {head + "4\n1 1e999 3 4", "7: '1e999' is out of the range"},
      {head + "4\n1 1e-999 3 4", "7: '1e-999' is out of the range"},
      {head + "4\n1 0,5 3 4", "7: expected a table entry, a number, but found '0,5'"},
      {head + "3\n1 2 3", "6: table 0 has 3 entries, but its scope needs 4"},
      {head + "4\n1 2 3 4\n5", "8: unexpected '5' after the end"},
      {"MARKOV 2 2 2 1\n2 0 2", "2: '2' is out of range for a variable"},
      {"MARKOV 2 2 2 1\n2 1 1", "2: variable 1 is in one scope twice"},
      {"MARKOV 2\n2 0", "2: '0' is out of range for a variable's size"},
      {"MARKOV 2000000000\n2", "1: '2000000000' is out of range"},
      {"MARKOV 60000000\n2", "2: the file ends where a variable's size should be"},
      {"MARKOV 3 1000000 1000000 1000000 1\n3 0 1 2",
       "2: this scope needs a table of 1e+18 entries"},
      {"2 2 2\n/* open", "2: this comment is never closed"},
      {"MARKOV\n" + std::string(100000, '1'), "2: a word is longer than"},
  };
  for (const auto& [text, start] : cases)
    REQUIRE(error_of(model_from, text).substr(0, start.size()) == start);
}

TEST_CASE("a compressed file that is cut or damaged is refused") {
  const std::string packed = gzipped(ergo);
  for (std::size_t size = 1; size < packed.size(); ++size) {
    CAPTURE(size);
    REQUIRE_THROWS_AS(model_from(packed.substr(0, size)), InputError);
  }
  std::string damaged = packed;
  damaged[packed.size() - 6] ^= 1;
  REQUIRE_THROWS_AS(model_from(damaged), InputError);
}

TEST_CASE("zeros may pad a compressed file, and hide nothing after them") {
  const std::string zeros(100000, '\0');
  CHECK(model_from(gzipped(ergo) + zeros).variables().size() == 2);
  CHECK(model_from(gzipped("MARKOV 2 2") + zeros + gzipped(" 5 0")).variables()[1].size == 5);
  CHECK_THROWS_AS(model_from(gzipped(ergo) + zeros + "more"), InputError);
}

// A second function of this name would break a program that takes its address.
static_assert(std::is_function_v<decltype(read_evidence)>);

TEST_CASE("an empty evidence file gets a warning, and one that says 0 does not") {
  for (const std::string_view text : {"", "\n# none\n", "0"}) {
    std::string warning;
    read_evidence_with(TemporaryFile(text).path, Model(),
                       {.warn = [&](const auto& said) { warning = said; }});
    CHECK((warning.find("is empty") == std::string::npos) == (text == "0"));
  }
}

TEST_CASE("both layouts of evidence are told apart") {
  using Read = std::vector<Evidence>;
  REQUIRE(evidence_from("") == Read{{}});
  REQUIRE(evidence_from("0") == Read{{}});
  REQUIRE(evidence_from("1\n0\n") == Read{{}});
  REQUIRE(evidence_from("1 1 0") == Read{{{1, 0}}});
  REQUIRE(evidence_from("1\n1 1 0") == Read{{{1, 0}}});
  REQUIRE(evidence_from("/* Evidence */\n2\n 3 1\n 0 0") == Read{{{3, 1}, {0, 0}}});
  REQUIRE(evidence_from("2\n1 3 1\n2 0 0 1 1") == Read{{{3, 1}}, {{0, 0}, {1, 1}}});
  // The same five numbers, twice.
  REQUIRE(evidence_from("2\n1 0\n0 0") == Read{{{1, 0}, {0, 0}}});
  REQUIRE(evidence_from("2\n1 0 0\n0") == Read{{{0, 0}}, {}});
  REQUIRE(error_of(evidence_from, "2\n1\n0\n0\n0").starts_with("1: this reads both"));
  REQUIRE(error_of(evidence_from, "3 1 0 2").starts_with("1: 3 observations need 6 numbers"));
  REQUIRE(error_of(evidence_from, "2\n3 1\n9 0").starts_with("3: variable 9 is out of range"));
  REQUIRE(error_of(evidence_from, "2\n3 1\n2 2").starts_with("3: value 2 is out of range"));
  REQUIRE(error_of(evidence_from, "2\n3 1\n3 0").starts_with("3: variable 3 is observed as both"));
}

}  // namespace reckon::testing
