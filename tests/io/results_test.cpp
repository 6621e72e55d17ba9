#include "io/results/results.hpp"

#include <fmt/format.h>

#include "reckon/errors.hpp"
#include "support/catch.hpp"

namespace reckon::testing {
namespace {

// Each outcome, as a>b, a=b or a>b*2, and each warning; or the error.
std::string outcomes_read(std::string_view text, const ResultsLayout& layout = {}) {
  std::string warnings;
  std::string all;
  try {
    TextSource source("text", bytes_of(text),
                      {.warn = [&](const std::string& one) { warnings += one; }});
    const Results results = read_results(source, layout).results;
    for (const auto [a, b, weight, is_draw] : results.outcomes) {
      all += fmt::format("{}{}{}{} ", results.names[a], is_draw ? '=' : '>', results.names[b],
                         weight == 1 ? "" : fmt::format("*{}", weight));
    }
  } catch (const InputError& error) {
    return error.what();
  }
  return all + warnings;
}

TEST_CASE("a winner's column may hold names, headings or codes") {
  const std::vector<std::array<std::string, 3>> cases{
      {"x,y,won", "p,q,q\np,q,P\np,q,Draw", "q>p p>q p=q "},
      {"model_b,model_a,won", "p,q,model_a\np,q,B\np,q,tie (bothbad)", "q>p p>q p=q "},
      {"HomeTeam,AwayTeam,FTR", "p,q,A\np,q,H\np,q,D", "q>p p>q p=q "},
      {"white,black,result", "p,q,0-1\np,q,1-0\np,q,1/2-1/2", "q>p p>q p=q "},
      {"team1,team2,result2", "p,q,1\np,q,0\np,q,0.5", "q>p p>q p=q "},
      {"x,y,won", "2,1,1\n2,3,2", "1>2 2>3 "},
      {"x,y,won", "2,1,1\n7,3,2", "2>1 3>7 "},
      {"x,y,won", "p,q,0", "text:2: the winner '0' is neither"},
      {"x,y,won", "p,q,p\np,q,r", "text:3: the winner 'r' is neither"},
      {"x,y,won", "p,q,p\np,r,", "p>q text: took 1 row with no winner"}};
  for (const auto& [header, rows, start] : cases) {
    const std::vector<std::string> names = split_list(header);
    const std::string read = outcomes_read(fmt::format("{}\n{}", header, rows),
                                           {.columns = {names[0], names[1]}, .winner = names[2]});
    CHECK(read.substr(0, start.size()) == start);
  }
}

TEST_CASE("weights, tallies, logged draws and fixtures count as they should") {
  const ResultsLayout scores{{"a", "b", "x", "y"}};
  CHECK(outcomes_read("winner,loser,n\np,q,3\nq,p,0\n", {.weight = "n"}) == "p>q*3 ");
  CHECK_THAT(outcomes_read("winner;loser;n\np;q;1.200\n", {.weight = "n"}),
             ContainsSubstring("may mark thousands"));
  CHECK(outcomes_read("winner;loser;n\np;q;1.200\nq;p;0.500\n", {.weight = "n"}) ==
        "p>q*1.2 q>p*0.5 ");
  CHECK(outcomes_read("winner,loser,n\np,q,3\n", {.weight = "1"}) == "p>q ");
  CHECK(outcomes_read("a,b,x,y\np,q,2,2\n", {.columns = scores.columns, .tallies = true}) ==
        "p>q*2 q>p*2 ");
  CHECK(outcomes_read("winner,loser,draw\np,q,0\np,q,1\n") == "p>q p=q ");
  CHECK(outcomes_read("winner,loser,draw\np,q,1\np,q,12\n") == "p>q p>q ");
  CHECK(outcomes_read("a,b,x,y\np,q,0,1\np,r,NA,NA\nTBD,TBD,,\np,q,-,-\n", scores) == "q>p ");
  CHECK_THAT(outcomes_read("winner,loser,n\np,q,-1\n", {.weight = "n"}),
             ContainsSubstring("text:2: '-1'"));
}

TEST_CASE("a column that would change the results is not passed over") {
  const ResultsLayout sides{{"a", "b"}};
  CHECK_THAT(outcomes_read("winner,loser,Freq\np,q,3\n"), ContainsSubstring("give --weight Freq"));
  CHECK_THAT(outcomes_read("a,b,z\np,q,q\n", sides), ContainsSubstring("give --winner z"));
  CHECK_THAT(outcomes_read("a,b,label\np,q,0\np,q,1\n", sides),
             ContainsSubstring("give --winner label"));
  CHECK_THAT(outcomes_read("a,b,goals1,goals2\np,q,0,1\np,q,2,1\n", sides),
             ContainsSubstring("like the scores"));
  CHECK_THAT(outcomes_read("a,b,wins,losses\np,q,3,1\n", {{"a", "b", "wins", "losses"}}),
             ContainsSubstring("give --tallies"));
  CHECK_THAT(outcomes_read("winner,loser\n1,2,5\n3,1,7\n2,3,9\n"), ContainsSubstring("3 fields"));
  CHECK(outcomes_read("winner,loser,home,round\np,q,q,2\n") == "p>q ");
}

TEST_CASE("a name typed once with a slip is named beside its twin") {
  std::string text = "winner,loser\n";
  for (int i = 0; i < 5; ++i) text += "Birch,Alder\nTeam A,Team 10\n";
  for (const char* slip : {"birch", "Birch.", "Brich", "Bich", "Bírch"})
    CHECK_THAT(outcomes_read(text + slip + ",Alder\n"),
               ContainsSubstring(fmt::format("'Birch' and '{}'", slip)));
  CHECK_THAT(outcomes_read(text + "Team B,Team 11\n"), !ContainsSubstring("text:"));
}

TEST_CASE("conditions compare dates as dates, or refuse") {
  const TextSource source("text", bytes_of(""));
  const auto passes = [&](const char* cell, const char* condition) {
    return RowFilter::parse(condition).passes(cell, source);
  };
  const std::vector<std::pair<const char*, const char*>> holding{
      {"Sat 20 Jan 2024", "d>Mon 15 Jan 2024"},
      {"Feb 3rd, 2024", "d>15 January 2024"},
      {"2024/2/3", "d<2024-10-01"},
      {"15-Mar-2024", "d=2024-03"},
      {"2024-01-15T09:00:00Z", "d<2024-01-15 10:00"},
      {"Jan 5, 2024 1:30 PM", "d>2024-01-05 11:00"},
      {"2024-12-31 23:00", "d<=2024"},
      {"Round 10", "d>Round 9"},
      {"Feb", "d<April"},
      {"15/01/2024", "d=15/01/2024"},
      {"ash", "d<elm"}};
  for (const auto& [cell, condition] : holding) {
    CAPTURE(cell, condition);
    CHECK(passes(cell, condition));
  }
  const std::vector<std::pair<const char*, const char*>> unclear{
      {"03/04/2024", "d>=15/01/2024"},
      {"Sat 03/04/2024", "d>Mon 15/01/2024"},
      {"03/04/2024", "d!=2024"},
      {"Jan 5", "d<Feb 1"},
      {"Q1 2024", "d>Q3 2023"},
      {"Tue", "d>Mon"},
      {"mar. 5 févr. 2024", "d>lun. 1 janv. 2024"}};
  for (const auto& [cell, condition] : unclear) {
    CAPTURE(cell, condition);
    CHECK_THROWS_WITH(passes(cell, condition), ContainsSubstring("no clear order"));
  }
}

}  // namespace
}  // namespace reckon::testing
