#include "io/formats.hpp"

#include <fmt/format.h>

#include "io/models/writers.hpp"
#include "model/normalised.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"
#include "support/parsers.hpp"
#include "support/texts.hpp"

namespace reckon::testing {
namespace {

Network parse_network(std::string_view text) {
  TextSource source("text", bytes_of(text));
  return read_network(source, "");
}

// As editors and other systems save it. The text must be ASCII but for an e with a diaeresis.
std::vector<std::string> as_saved(const std::string& text) {
  const std::string latin =
      text.find("ë") == std::string::npos ? text : replaced(text, "ë", "\xEB");
  std::string wide = "\xFF\xFE";
  for (const char c : latin) wide += {c, '\0'};
  return {text,
          wide,
          "\xEF\xBB\xBF" + text,
          replaced(text, "\n", "\r\n"),
          replaced(text, "\n", "\r"),
          "\n" + replaced(text, "\n", " \n\n"),
          text.substr(0, text.size() - 1)};
}

TEST_CASE("one network gives one answer in every model format, however it is saved") {
  for (const char* name :
       {"lawn.uai", "lawn.ergo", "lawn.bif", "lawn-table.bif", "lawn.xmlbif", "lawn.xdsl",
        "lawn.hugin", "lawn.dne", "lawn.dsc", "lawn.fg", "lawn-columns.uai"}) {
    for (const std::string& text : as_saved(sample(name))) {
      CAPTURE(name, text);
      const Model model = parse_model(text);
      CHECK(is_normalised(model));
      CHECK_THAT(count_of(model, {{2, 2}}),
                 WithinRel(.8 * .4 * .3 + .2 * .6 * .3 + .2 * .4 * .9, 1e-12));
      CHECK_THAT(count_of(model, {{0, 0}, {1, 1}, {2, 1}}), WithinRel(.8 * .4 * .5, 1e-12));
    }
  }
}

TEST_CASE("one graph reads the same in every network format, however it is saved") {
  for (const char* name : {"kite.edges", "kite-semicolons.edges", "kite.col", "kite.mtx",
                           "kite-dense.mtx", "kite.pajek", "kite.gml", "kite.gexf", "kite.graphml",
                           "kite.adjacency", "kite.adjlist", "kite.sif", "kite.csv", "kite.dot",
                           "kite.dl", "kite.json", "kite-lines.json", "kite-project.pajek"}) {
    for (const std::string& text : as_saved(sample(name))) {
      CAPTURE(name, text);
      const Network network = parse_network(text);
      std::string degrees;
      for (const char* node : {"1", "2", "3", "4"}) {
        degrees += std::to_string(network.neighbors(network.find(node).value_or(0)).size());
      }
      CHECK((degrees == "2231" && network.node_count() == 4));
      if (!network.attributes().empty()) CHECK(network.find("Zoë B") == network.find("1"));
    }
  }
}

TEST_CASE("a node's name does not make an edge list another format") {
  for (const char* text : {"c d\nd e\n", "graph theory\ntheory x\n", "p edge\nedge q\n",
                           "net node\nnode x\n", "bayes laplace\nlaplace gauss\n"}) {
    CHECK(parse_network(text).edge_count() == 2);
  }
}

TEST_CASE("an edge list given as a model is told what to do") {
  CHECK_THROWS_WITH(parse_model("# edges\n1 2\n1 3\n2 3\n"), ContainsSubstring("give --colors"));
}

TEST_CASE("blanks beside a delimiter or inside names do not hide it") {
  const std::vector<std::array<std::string, 3>> cases{
      {"1, 2\n2, 3\n", "1", "2"},
      {"a , b\nb , c\n", "a", "b"},
      {"a; b\nb; c\n", "a", "b"},
      {"a | b\nb | c\n", "a", "b"},
      {"source, target\na, b\nb, c\n", "a", "b"},
      {"Team 1,Team 2\nTeam 2,Team 3\n", "Team 1", "Team 2"},
      {"New York;Los Angeles\nLos Angeles;St Paul\n", "New York", "Los Angeles"},
      {"New York|Los Angeles\nLos Angeles|St Paul\n", "New York", "Los Angeles"},
      {"Doe, J\tRoe, K\nRoe, K\tPoe, L\n", "Doe, J", "Roe, K"},
      {"a b 0,5\nb c 1,25\n", "a", "b"},
      {"sp|1 sp|2\nsp|2 sp|3\n", "sp|1", "sp|2"},
      {"(0,0) (0,1)\n(0,1) (1,1)\n", "(0,0)", "(0,1)"}};
  for (const auto& [text, first, second] : cases) {
    INFO(text);
    const Network network = parse_network(text);
    REQUIRE(network.node_count() == 3);
    CHECK(network.name(0) == first);
    CHECK(network.name(1) == second);
  }
}

TEST_CASE("names reach observations, and a wrong one gets the nearest") {
  const Model model = parse_model(sample("lawn-table.bif"));
  CHECK(parse_observations("rain=0, garden hose=not on,grass=<1", model) ==
        Evidence{{0, 1}, {1, 0}, {2, 0}});
  CHECK(parse_observations("sprinkler=10", parse_model(sample("lawn.hugin"))) == Evidence{{1, 1}});
  CHECK(refusal("observe", sample("names.observe")).empty());
  CHECK(refusal("observe", "b=2,a=Y,Z").empty());
  CHECK(refusal("observe", "a=xx").starts_with("'a' has no state 'xx'; did you mean 'x'"));
  CHECK(refusal("observe", "bb=x").starts_with("the model has no variable 'bb'; did you mean 'b'"));
  CHECK(refusal("observe", "a=x,a=2").starts_with("'a' is observed as both 'x' and"));
}

TEST_CASE("deterministic and noisy-MAX nodes have their closed forms") {
  const Model lawn = parse_model(sample("lawn.xdsl"));
  CHECK_THAT(count_of(lawn, parse_observations("mow=now,rain=yes", lawn)),
             WithinRel(.2 * .6 * .1, 1e-12));
  CHECK_THAT(count_of(lawn, parse_observations("slip=no,rain=yes,grass=wet,sprinkler=on", lawn)),
             WithinRel(.2 * .4 * .9 * (.7 * .5 * .99), 1e-12));

  // Each of 60 causes is present with the chance 0.1, and then has an effect of each strength.
  std::string causes, parents, strengths, parameters;
  for (int i = 0; i < 60; ++i) {
    causes += fmt::format(
        "<cpt id='c{}'><state id='on'/><state id='off'/><probabilities>.1 .9</probabilities></cpt>",
        i);
    parents += fmt::format("c{} ", i);
    strengths += "0 1 ";
    parameters += ".2 .3 .5 0 0 1 ";
  }
  const Model model = parse_model(fmt::format(
      "<smile><nodes>{}<noisymax id='e'><state id='high'/><state id='low'/><state id='none'/>"
      "<parents>{}</parents><strengths>{}</strengths><parameters>{} 0 0 1</parameters></noisymax>"
      "</nodes></smile>",
      causes, parents, strengths, parameters));
  Options options;
  options.task = Task::marginals;
  const Marginals marginals = solve(model, {}, options).marginals;
  REQUIRE(marginals.size() == 61);
  CHECK_THAT(marginals[60][0], WithinRel(1 - std::pow(0.98, 60), 1e-10));
  CHECK_THAT(marginals[60][2], WithinRel(std::pow(0.95, 60), 1e-10));
}

TEST_CASE("a formula's count is that of its assignments") {
  CHECK_THAT(count_of(parse_model(sample("cachet.cnf"))),
             WithinRel(0.7 + 0.3 + 0.3 * (1 - 1.0 / 128), 1e-12));
  CHECK_THAT(count_of(parse_model(sample("competition.cnf"))), WithinRel(0.3 * 2 + 2, 1e-12));
  CHECK(count_of(parse_model("p cnf 2 2 1 0 0")) == 0);
  CHECK_THAT(count_of(parse_model("p cnf 3 1\n1 -1 0\n%\n0\n")), WithinRel(8, 1e-12));
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed, 0);
    std::vector<bool> holds(1 << 11, true);
    std::string text = "p cnf 11 4\n";
    for (int clause = 0; clause < 4; ++clause, text += "0\n") {
      const int signs = random.below(1 << 11);
      int used = 0;
      for (int left = 1 + random.below(20); left > 0; --left) {
        const int v = random.below(11);
        used |= 1 << v;
        text += fmt::format("{} ", (signs >> v & 1) != 0 ? v + 1 : -v - 1);
      }
      for (int x = 0; x < 1 << 11; ++x) holds[x] = holds[x] && (~(x ^ signs) & used) != 0;
    }
    CHECK_THAT(std::pow(10, solve(parse_model(text)).log10_z.value_or(-infinity)),
               WithinAbs(std::ranges::count(holds, true), 1e-8));
  }
}

TEST_CASE("a long clause stays small") {
  std::string text = "p cnf 3000 1\n";
  for (int v = 1; v <= 3000; ++v) text += fmt::format("{} ", v);
  const Model model = parse_model(text + "0");
  CHECK(
      std::ranges::all_of(model.factors(), [](const Factor& f) { return f.values.size() <= 64; }));
  Evidence all_but_two;
  for (int v = 2; v < 3000; ++v) all_but_two.push_back({v, 0});
  CHECK_THAT(solve(model, all_but_two).log10_z.value_or(0), WithinAbs(std::log10(3), 1e-9));
}

TEST_CASE("tables that do not sum to one are kept, and said to be so") {
  std::string warnings;
  const Model model = parse_model(replaced(sample("lawn.hugin"), "0.8 0.2", "8 2"), &warnings);
  CHECK_THAT(count_of(model), WithinRel(10, 1e-12));
  CHECK(warnings.find("rows do not sum to one in 1 table") != std::string::npos);
  CHECK(!is_normalised(model));
  CHECK(!is_normalised(parse_model("BAYES 2 2 2 2  2 0 1  2 1 0  4 1 0 0 1  4 1 0 0 1")));
  CHECK(solve(parse_model(sample("lawn.uai"))).warnings.at(0).starts_with("every table is norm"));
}

TEST_CASE("what cannot be read rightly is refused with its line and cause") {
  const std::vector<std::array<std::string, 4>> cases{
      {"lawn.bif", "(yes, on)", "(no, on)", "14: 'grass' has this row twice"},
      {"lawn.bif", "(yes, on)", "(yes, onn)",
       "11: 'sprinkler' has no state 'onn'; did you mean 'on'"},
      {"lawn.bif", "(yes, on)", "(yes)", "11: expected 2 states, but found 1"},
      {"lawn.bif", "(no, on)", "(no, on", "14: expected a row's label"},
      {"lawn.bif", "default 0.1, 0.6, 0.3;", "", "10: 'grass' has 3 of its 4 rows"},
      {"lawn.bif", "0.8, 0.2", "0,8, 0,2", "8: expected 2 entries"},
      {"lawn.bif", "discrete[2]", "continuous",
       "6: 'sprinkler' is a node of the kind 'continuous'"},
      {"lawn.bif", "( sprinkler )", "( sprinkler | grass )", "10: this node is its own ancestor"},
      {"lawn-table.bif", "1 .2 .1 0  0 .5 .6 .1  0 .3 .3 .9", "1 0 0 .2 .5 .3 .1 .6 .3 0 .1 .9",
       "7: this table sums to one only with the child as its fastest axis"},
      {"lawn.xmlbif", "nature", "decision", "4: 'rain' is a node of the kind 'decision'"},
      {"lawn.xmlbif", ".8 .2", ".8 -.2", "9: the table entry -0.2 is negative"},
      {"lawn.xdsl", "deterministic", "equation", "9: 'mow' is a node of the kind 'equation'"},
      {"lawn.xdsl", "1 0 2 1 0", "1 0 2 1 7", "11: the strengths must list"},
      {"lawn.hugin", "discrete node", "continuous node", "3: 'sprinkler' is a node of the kind"},
      {"lawn.hugin", "data = (0.8 0.2);", "", "5: the potential of 'rain' has no data"},
      {"lawn.dne", "kind = NATURE", "kind = DECISION",
       "7: 'rain' is a node of the kind 'decision'"},
      {"lawn.dne", "levels = (0, 5, INFINITY);", "",
       "8: 'sprinkler' is a node of the kind 'continuous'"},
      {"lawn.dne", "0.8, 0.2", "*, *", "7: 'rain' has a table that is not filled in"},
      {"lawn.dne", "probs = (0.8, 0.2)", "equation = \"p(rain|) = .5\"",
       "7: 'rain' has an equation and no table"},
      {"lawn.dne", "(#0)", "(#3)", "12: 'grass' has no state '#3'"},
      {"lawn.dne", "(#0),", "", "12: the table of 'grass' has 9 entries"},
      {"lawn.dne", "inputs = (, hose)", "delays = (0, 1)", "11: 'grass' has a link with a delay"},
      {"lawn.dne", "inputs = (, hose);", "inputs = (, hose)", "12: a ; is missing"},
      {"lawn.dne", "rain (Switch)", "rain (Lever)", "7: the class 'Lever' is not defined"},
      {"lawn.dsc", "(1, 1)", "(0, 1)", "12: 'grass' has this row twice"},
      {"lawn.dsc", "(1, 1)", "(1, 2)", "9: '2' is out of range"},
      {"lawn.dsc", "(1, 1) :", "", "9: expected '('"},
      {"lawn.dsc", "default : 0.1, 0.6, 0.3", "function : max", "10: tables that a function"},
      {"lawn.fg", "9 2\n3 2 2", "9 2\n3 3 2", "20: variable 9 has 3 values here, and 2 in"},
      {"lawn.fg", "3 0.2", "0 0.2", "23: entry 0 is listed twice"},
      {"lawn.fg", "11 0.9", "12 0.9", "30: '12' is out of range"},
      {"lawn.fg", "3 2 2", "30000000 2 2", "20: '30000000' is out of range"},
      {"lawn.fg", "3 2 2", "10000000 2 2", "21: the entries that are implied"},
      {"competition.cnf", "show 1 2", "show 1 3", "3: there is no variable 3"},
      {"competition.cnf", "p cnf 2 1", "p cnf 2 2", "6: the file ends after 1 of its 2 clauses"},
      {"competition.cnf", "3/10", "-1", "4: a weight must be finite and not negative"},
      {"cachet.cnf", "c Cachet's weights", "c ind 1 -2 0", "1: '-2' is out of range"},
      {"cachet.cnf", "9 0", "9", "7: the last clause has no 0"},
      {"cachet.cnf", "w 2", "w 10", "4: there is no variable 10"},
      {"cachet.cnf", "cnf 9", "cnf 10000000", "2: the limit on variables"},
      {"kite.col", "e 3 4", "", "6: the file ends after 3 of its 4 edges"},
      {"kite.col", "e 3 4", "e 3 0", "6: '0' is out of range for a node"},
      {"kite.col", "edge 4", "edge 2000000000", "2: 2000000000 nodes for 4 edges"},
      {"kite.mtx", "4 4 5", "4 5 5", "3: the matrix is not square"},
      {"kite.mtx", "4 4 5", "4 4 1000000000000000000", "8: the file ends where"},
      {"kite.pajek", "*Matrix", "*Events", "10: the section '*events' is not supported"},
      {"kite.adjacency", "TRUE", "x", "4: the entry 'x' is not a number"},
      {"kite.adjacency", "4,0,0,1,0\n", "", "4: the matrix has 3 rows and 4 columns"},
      {"kite.metis", "1 1 3 1\n", "", "5: the first line has 4 edges"},
      {"kite.sif", "pd 3", "pd", "2: in SIF, 'pd' is a kind of edge"},
      {"kite.dot", "-> 4 }", "-> }", "6: expected a node, but found '}'"},
      {"kite.dot", "{2; 3}", std::string(200, '{'), "5: subgraphs are nested"},
      {"kite.dl", "0 1 1\n", "0 1", "8: the file ends where an entry"},
      {"kite.json", "2.0}", "2.0", "3: this is not JSON"},
      {"kite.json", "NaN", std::string(200, '['), "2: this is nested deeper"},
      {"kite-lines.json", "[2, 3]", "[2, null]", "2: an edge has no node"},
      {"kite.gml", "target 4", "target 5", "9: this edge names the node '5'"},
      {"kite.gml", "x 1.5", replaced(std::string(200, '['), "[", "a ["), "5: lists are nested"},
      {"kite.gexf", "<node id=\"3\"/>", "<node id=\"2\"/>", "6: node '2' is declared twice"}};
  for (const auto& [name, from, to, start] : cases) {
    const std::string message =
        refusal(name.substr(name.find('.') + 1), replaced(sample(name), from, to));
    CHECK(message.substr(0, 5 + start.size()) == "text:" + start);
  }
}

TEST_CASE("a title whose quote swallows the header is refused") {
  CHECK(!refusal("attributes", "id,cold\"dark, \"\nr1d.e,52,\"d\"dark, \"\"blue\"\"\",\n").empty());
}

TEST_CASE("a model's file that is cut before its last token is never taken as whole") {
  for (const char* name : {"lawn.bif", "lawn.xmlbif", "lawn.xdsl", "lawn.hugin", "lawn.uai",
                           "lawn.dne", "lawn.dsc", "lawn.fg"}) {
    const std::string text = sample(name);
    for (std::size_t size = 0; size + 3 < text.size(); ++size) {
      CAPTURE(name, size);
      CHECK_THROWS_AS(parse_model(text.substr(0, size)), InputError);
    }
  }
}

TEST_CASE("every parser either reads damaged text or refuses it") {
  for (const auto& file : std::filesystem::directory_iterator(testing::samples_folder())) {
    const std::string parser = file.path().extension().string().substr(1);
    const std::string whole = sample(file.path().filename());
    CAPTURE(file.path());
    CHECK(refusal(parser, whole).empty() == (parser != "detect"));
    Random random(1, 0);
    for (int trial = 0; trial < 100; ++trial) {
      std::string text = whole;
      const auto anywhere = [&] { return random.below(static_cast<int>(whole.size())); };
      const int at = anywhere();
      text.replace(at, random.below(8), whole.substr(anywhere(), 4));
      CHECK_NOTHROW(refusal(parser, text));
    }
  }
}

TEST_CASE("UAI that is written reads back with the same count and evidence") {
  for (int seed = 0; seed < 60; ++seed) {
    const Problem problem = random_problem(seed, {.log10_range = 100});
    std::string text;
    write_uai(problem.model, [&](std::string_view piece) { text += piece; });
    const Model model = parse_model(text);
    const std::vector<Evidence> cases(1 + seed % 3, problem.evidence);
    const std::string evidence = evidence_text(cases);
    TextSource source("text", bytes_of(evidence));
    const std::vector<Evidence> read = read_uai_evidence(source, model);
    REQUIRE(read.size() == cases.size());
    CHECK(brute_force(Problem{model, read.back()}).log_z == brute_force(problem).log_z);
  }
}

}  // namespace
}  // namespace reckon::testing
