// Files that nothing marks, and the formats with many layouts: each is read as it was meant, or
// refused with the flag that reads it.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <set>

#include "core/random.hpp"
#include "io/networks/network_formats.hpp"
#include "reckon/errors.hpp"
#include "support/texts.hpp"

namespace reckon::testing {
namespace {

// Its edges by name, in order, then any warnings; or its error.
std::string edges_read(std::string_view text, ReadOptions options = {},
                       std::string* warnings = nullptr) {
  options.warn = [&](const std::string& warning) {
    if (warnings != nullptr) *warnings += warning;
  };
  try {
    TextSource source("text", bytes_of(text), options);
    const Network network = read_network(source, options.format);
    std::set<std::string> edges;
    for (Network::Node v = 0; v < network.node_count(); ++v) {
      if (network.neighbors(v).empty()) edges.insert(network.name(v));
      for (const Network::Node other : network.neighbors(v)) {
        if (network.name(v) < network.name(other))
          edges.insert(network.name(v) + "-" + network.name(other));
      }
    }
    return fmt::format("{}", fmt::join(edges, " "));
  } catch (const InputError& error) {
    return error.what();
  }
}

using TextPairs = std::vector<std::pair<std::string, std::string>>;

TEST_CASE("a network's layout is told from its content") {
  const TextPairs cases{
      {"0 1 0\n1 0 2\n0 2 0\n", "0-1 1-2"},
      {"1 2 5\n2 3 1\n3 4 2\n", "1-2 2-3 3-4"},
      {"1 2 3\n2 3 4\n3 4 5\n4 5 6\n", "1-2 2-3 3-4 4-5"},
      {"a,b,c\n0,1,0\n1,0,1\n0,1,0\n", "a-b b-c"},
      {"a 0 1 0\nb 1 0 1\nc 0 1 0\n", "a-b b-c"},
      {"a b c\nc 0 1 0\nb 1 0 1\na 0 1 0\n", "a-b b-c"},
      {",A,e\u0301,C,\na,0,1,0,\n\u00e9,1,0,1,\nc,0,1,0,\n", "a-\u00e9 c-\u00e9"},
      {"id;7;8;9\n7;;1,5;\n8;;;1\n9;;;\n", "7-8 8-9"},
      {"\"\",\"X7\",\"X8\",\"X9\"\n7,0,1,0\n8,1,0,0\n9,0,0,0\n", "7-8 9"},
      {"#x.py\n# GMT Mon\n# \n0 1 2\n1 2 3\n", "0-1 0-2 1-2 1-3"},
      {"#x.py\n# GMT Mon\n# \na 2\nb {}\nc {'weight': 2}\nb 0\n", "a-b a-c"},
      {"a: b, c\nb: [c]\nd:\n", "a-b a-c b-c d"},
      {"4 2\n2\n1 4\n\n2\n", "1-2 2-4 3"},
      {"4 4\n2 4\n1 3\n2 4\n1 3\n", "1-2 1-4 2-3 3-4"},
      {"3 4\n1 2\n2 3\n3 1\n2 1\n", "1-2 1-3 2-3"},
      {"a -> b\nb -> c\n", "a-b b-c"},
      {"(0, 0) (1, 0) {}\n(1, 0) hub {'w': (1, 2)}\n", "(0, 0)-(1, 0) (1, 0)-hub"},
      {"(0, 0),('a', 1)\n(0, 0),x\n", "('a', 1)-(0, 0) (0, 0)-x"},
      {"\"Doe, J\" \"Roe, K\" 1\n\"Roe, K\" \"Poe, L\" 2\n", "Doe, J-Roe, K Poe, L-Roe, K"},
      {"1,4.0\n4,1e+05\n100000,NA\n", "1-4 100000-4"},
      {"1.000e+00 2.000e+00\n", "1-2"},
      {"1.0 1.5\n1.5 1\n", "1-1.5 1.0-1.5"},
      {"007 7\n2310009E13 7\n", "007-7 2310009E13-7"},
      {"id,parent\n2,1\n3,1\n4,1\n", "1-2 1-3 1-4"},
      {"source,target\n1,2,0.5\n2,3,0.7\n3,1,0.2\n", "1-2 1-3 2-3"},
      {"source,target\n1,2,7\n2,3,7\n3,4,5\n", "1-2 2-3 3-4"},
      {"source,target\n3,2,7\n1,3,7\n2,4,5\n", "1-3 2-3 2-4"},
      {"\"from\" \"to\"\n\"7\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n", "a-b b-c"},
      {"from to\n1 5 6\n2 6 7\n", "5-6 6-7"},
      {"caller,callee\nx,y\n", "x-y"},
      {"user1,user2\nuser2,user3\n", "user1-user2 user2-user3"},
      {"0,1\nx,y\ny,z\n", "x-y y-z"},
      {"user_id,friend_id\n1,2\n2,3\n", "1-2 2-3"},
      {"% bip\n1 1\n2 1\n", "1:1-2:1 1:2-2:1"},
      {"caf\u00e9 a\ncafe\u0301 b\n", "a-caf\u00e9 b-caf\u00e9"},
      {"graph x {}\nx y {}\n", "graph-x x-y"},
      {"graph{a--b--{c d};e}", "a-b b-c b-d e"},
      {"dl n=3 format=nodelist1\nlabels embedded\ndata:\na b c\n", "a-b a-c"},
      {"dl n 3 labels embedded data:\na b c\nb 1 0 0\na 0 0 1\nc 0 0 0\n", "a-b a-c"},
      {"DL NR=1 NC=2\nROW LABELS:\nx\nCOLUMN LABELS:\nx\ny\nDATA:\n1 0\n",
       "column:x-row:x column:y"},
      {"*Vertices 3 1\n*Matrix\n1 1\n", "1-2 1-3"},
      {R"({"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]})",
       "a-b"},
      {R"({"elements": {"nodes": [{"data": {"id": "a"}}, {"data": {"id": "b"}}],
           "edges": [{"data": {"id": "e", "source": "a", "target": "b"}}]}})",
       "a-b"},
      {R"({"graph": {"nodes": {"a": {}, "b": {}}, "edges": [{"source": "a", "target": "b"}]}})",
       "a-b"},
      {R"({"nodes": [{"id": 5}, {"id": 0}], "adjacency": [[{"id": 0}], []]})", "0-5"},
      {R"({"a": ["b", "c"], "b": {"c": {}}})", "a-b a-c b-c"},
      {R"({"source": {"0": "a", "1": "b"}, "target": {"0": "b", "1": "c"}})", "a-b b-c"},
      {R"({"0": {"source": "a", "target": "b"}})", "a-b"},
      {R"({"columns": ["w", "from", "to"], "data": [[1, "a", "b"]]})", "a-b"},
      {"[[0, 1, 0], [1, 0, 1], [0, 1, 0]]", "0-1 1-2"},
      {"[[1, 2], [2, 3]]", "1-2 2-3"}};
  for (const auto& [text, edges] : cases) {
    INFO(text);
    CHECK(edges_read(text) == edges);
  }
}

TEST_CASE("a table that may be no edge list is refused with the flag to give") {
  const TextPairs cases{{"0,a,b\n1,a,c\n", "--columns 2,3"},
                        {"id,x,y\n1,3,9\n2,7,3\n3,1,7\n4,9,1\n", "--columns x,y"},
                        {"id,gene1,gene2\n1,1,2\n2,1,3\n", "--columns gene1,gene2"},
                        {"1600000000 7 8\n1600000077 9 6\n", "holds times"},
                        {"1,1,2,5\n2,1,3,5\n3,2,4,4\n4,2,5,2\n", "--columns 2,3"},
                        {"id,sex\n1,1\n2,2\n3,1\n4,1\n", "--attributes"},
                        {"2019 1 2\n2019 2 3\n2020 3 1\n", "holds years"},
                        {"31220 1 2\n31240 2 3\n31240 3 1\n", "--columns 2,3"},
                        {"2020-01-05,a,b\n2020-01-06,c,d\n", "holds dates"},
                        {"a binds b\nb blocks c\n", "--columns 1,3"},
                        {"1 0.5 2\n2 0.25 3\n", "holds fractions"},
                        {"a b c\nb c d\nc a b\n", "--format adjlist"},
                        {"kin,kith\nash,elm\nelm,oak\n", "If they are headings"},
                        {"1 2\n2\n", "--format adjlist"},
                        {",x,y\na,1,0\nb,0,1\nc,1,1\n", "--two-mode"},
                        {"userId,movieId,rating\n1,1,5\n2,1,4\n", "--two-mode"},
                        {R"({"u": [1, 2, 3], "v": [4, 5, 6]})", "--columns"}};
  for (const auto& [text, cause] : cases) {
    INFO(text);
    CHECK_THAT(edges_read(text), ContainsSubstring("text:") && ContainsSubstring(cause));
  }
}

TEST_CASE("options name the ends, and keep two modes apart") {
  CHECK(edges_read("t,X,y\n1,a,b\n", {.columns = {"y", "x"}}) == "a-b");
  CHECK(edges_read("year,p,q\n2019,a,b\n", {.columns = {"2", "3"}}) == "a-b");
  CHECK(edges_read(R"([{"u": 1, "v": 2}])", {.columns = {"u", "v"}}) == "1-2");
  CHECK(edges_read("user,item\n1,1.0\n", {.two_mode = true}) == "item:1-user:1");
  CHECK(edges_read("user,item\n1,2\n2,3\n", {.format = "edges"}) == "1-2 2-3");
  CHECK(edges_read(",x,y\na,1,0\nb,0,1\nc,1,0\n", {.two_mode = true}) ==
        "column:x-row:a column:x-row:c column:y-row:b");
  CHECK(edges_read("%%MatrixMarket matrix coordinate pattern general\n1 2 1\n1 1\n",
                   {.two_mode = true}) == "1-2 3");
  CHECK_THAT(edges_read("a,b\n1,2\n", {.columns = {"a", "bb"}}),
             ContainsSubstring("did you mean 'b'"));
  CHECK_THROWS_AS(edges_read(sample("kite.gml"), {.columns = {"1", "2"}}), UsageError);
}

TEST_CASE("a random graph reads the same as a matrix, as lists, as METIS and with weights") {
  for (int seed = 0; seed < 40; ++seed) {
    Random random(seed, 0);
    const int size = seed == 0 ? 260 : 6 + random.below(30);  // one is too long for the first rows
    std::vector matrix(size, std::vector<int>(size));
    std::string plain;
    std::string weighted;
    for (int v = 1; v < size; ++v) {
      for (const int other : std::set{random.below(v), random.below(v), random.below(v)}) {
        matrix[v][other] = matrix[other][v] = 1;
        plain += fmt::format("{} {}\n", other + 1, v + 1);
        weighted += fmt::format("{} {} {}\n", other + 1, v + 1, 1 + random.below(9));
      }
    }
    std::string square = "id";
    for (int v = 0; v < size; ++v) square += fmt::format(",{}", v + 1);
    std::string lists;
    std::string metis = fmt::format("{} {}\n", size, std::ranges::count(plain, '\n'));
    for (int v = 0; v < size; ++v) {
      std::string around;
      for (int other = 0; other < size; ++other)
        around += matrix[v][other] == 1 ? fmt::format(" {}", other + 1) : "";
      square += fmt::format("\n{},{}", v + 1, fmt::join(matrix[v], ","));
      lists += fmt::format("{}{}\n", v + 1, around);
      metis += around + "\n";
    }
    const std::string edges = edges_read(plain, {.format = "edges"});
    for (const std::string& text : {plain, weighted, square, lists, metis}) {
      INFO(text.substr(0, 300));
      CHECK(edges_read(text) == edges);
    }
  }
}

TEST_CASE("a matrix with a flaw is refused, and never read as an edge list") {
  for (int kind = 0; kind < 16; ++kind) {
    const bool has_names = kind % 2 == 1;
    const int weight = kind / 2 % 2 == 1 ? 7 : 1;
    std::vector<std::vector<std::string>> rows;
    if (has_names) rows.push_back({"", "a", "b", "c", "d", "e", "f"});
    for (int v = 0; v < 6; ++v) {
      auto& row = rows.emplace_back(has_names ? 1 : 0, std::string(1, static_cast<char>('a' + v)));
      for (int other = 0; other < 6; ++other)
        row.push_back(std::to_string((v + other) % 2 * weight));
    }
    const int flaw = kind / 4;
    if (flaw == 0) rows[2][3] = "#DIV/0!";
    if (flaw == 1) rows[3].pop_back();
    for (auto& row : rows) {
      if (flaw == 2) row.emplace_back("checked");
      if (flaw == 3) row.insert(row.begin() + 2, "checked");
    }
    std::string text;
    for (const auto& row : rows) text += fmt::format("{}\n", fmt::join(row, ","));
    INFO(text);
    CHECK(edges_read(text).starts_with("text:"));
  }
}

TEST_CASE("a stray word among numeric ids is refused") {
  std::string text = "0,#REF!\n";
  for (int v = 0; v < 12; ++v) text.insert(0, fmt::format("{},{}\n", v, v + 1));
  CHECK_THAT(edges_read(text), ContainsSubstring("'#REF!' is a word among ids"));
  CHECK_THAT(edges_read(text, {.format = "edges"}), ContainsSubstring("#REF!-0"));
}

TEST_CASE("near twins stay distinct, and are named") {
  std::string warnings;
  CHECK(edges_read("Zoë,St Paul\nzoe,St. Paul\nC,C++\nv1.2,v12\n", {.format = "edges"},
                   &warnings) == "C-C++ St Paul-Zoë St. Paul-zoe v1.2-v12");
  CHECK_THAT(warnings, ContainsSubstring("'Zoë' and 'zoe' are taken as different nodes; so are "
                                         "'St Paul' and 'St. Paul'") &&
                           !ContainsSubstring("C++") && !ContainsSubstring("v12"));
}

TEST_CASE("attributes find their nodes across normal forms, floats and modes") {
  const auto values = [](std::string_view edges, std::string_view table, bool two_mode = false) {
    TextSource source("edges", bytes_of(edges), {.two_mode = two_mode});
    Network network = read_network(source, "");
    TextSource rows("table", bytes_of(table));
    read_attributes(rows, network);
    return fmt::format("{}", fmt::join(network.attributes().at("x"), ","));
  };
  CHECK(values("\u00e9 u\u0308\n", "id,x\ne\u0301,1\n\u00fc,2\n") == "1,2");
  CHECK(values("1.0 2\n", "id,x\n1,7\n2.0,8\n") == "7,8");
  CHECK(values("user,item\n1,1\n", "item,x\n1,7\n", true) == ",7");
  CHECK_THROWS_WITH(values("user,item\n1,1\n", "id,x\n1,7\n", true),
                    ContainsSubstring("several nodes"));
  TextSource project("project",
                     bytes_of("*Vertices 2\n*Edges\n1 2\n*Vector x.vec\n*Vertices 2\n.5\n2\n"));
  CHECK(read_network(project, "").attributes().at("x")[1] == "2");
}

}  // namespace
}  // namespace reckon::testing
