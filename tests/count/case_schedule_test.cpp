#include "count/case_schedule.hpp"

#include "core/log_math.hpp"
#include "support/catch.hpp"

namespace reckon::testing {
namespace {

struct Played {
  int solved = 0;
  std::vector<double> longest_turns;
};

// On a clock of its own: a case is solved by a turn that is as long as it needs.
Played play(const std::vector<double>& needs, double seconds) {
  Played played{0, std::vector(needs.size(), 0.0)};
  share_among_cases(
      needs.size(), [&] { return seconds; },
      [&](std::size_t index, double turn) {
        REQUIRE(turn <= seconds + 1e-4);
        const bool is_solved = turn >= needs[index];
        seconds -= std::min(turn, needs[index]);
        played.solved += is_solved ? 1 : 0;
        played.longest_turns[index] = std::max(played.longest_turns[index], turn);
        return is_solved ? CaseState::finished : CaseState::unknown;
      });
  return played;
}

TEST_CASE("cases get the time that they need, wherever they stand") {
  std::vector<double> needs(1000, 1e-4);
  for (int i = 0; i < 20; ++i) needs[i] = 0.02;
  CHECK(play(needs, 1).solved == 1000);
  needs[0] = infinity;
  CHECK(play(needs, 1).solved == 999);
  std::fill_n(needs.begin(), 500, infinity);
  CHECK(play(needs, 1).solved == 500);
  CHECK(play({1, 1, 5, 1}, infinity).solved == 4);
}

TEST_CASE("where the time is too short for all the cases, most of it still solves some") {
  CHECK(play(std::vector(1000, 1e-3), 0.5).solved > 400);
}

TEST_CASE("the quick pass takes little from cases that are all hard") {
  CHECK(play({infinity}, 20).longest_turns == std::vector{20.0});
  for (const int cases : {2, 10, 100}) {
    for (const double turn : play(std::vector(cases, infinity), 20).longest_turns)
      CHECK(turn > 0.8 * 20 / cases);
  }
}

}  // namespace
}  // namespace reckon::testing
