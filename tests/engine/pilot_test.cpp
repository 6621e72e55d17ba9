#include "engine/pilot.hpp"

#include "support/catch.hpp"

namespace reckon::testing {
namespace {

Pilot pilot_around(double mean, double deviation, double work = 1) {
  Pilot pilot{{}, work};
  for (int pass = 0; pass < 8; ++pass) pilot.logs.push_back(mean + (pass % 2 * 2 - 1) * deviation);
  return pilot;
}

std::size_t winner_of(const Pilot& first, const Pilot& second, double log_floor = log_zero) {
  return best_pilot(std::array{&first, &second}, log_floor);
}

}  // namespace

TEST_CASE("of pilots that agree the cheapest wins, and one that falls short loses however cheap") {
  REQUIRE(winner_of(pilot_around(10, 0.1), pilot_around(10, 0.01)) == 1);
  REQUIRE(winner_of(pilot_around(10, 0.1), pilot_around(10, 0.01, 1000)) == 0);
  REQUIRE(winner_of(pilot_around(10, 0.1), pilot_around(9.5, 0)) == 0);
  REQUIRE(winner_of(pilot_around(10, 1), pilot_around(9.5, 0), 10) == 0);
  REQUIRE(winner_of(pilot_around(10, 0.01, 1000), pilot_around(9.9, 0.1)) == 0);
  REQUIRE(winner_of(pilot_around(-100, 70), pilot_around(9, 0.1), 10) == 1);
  REQUIRE(winner_of({}, pilot_around(1, 5), 100) == 1);

  Pilot wild = pilot_around(5, 0.1);
  wild.logs[0] = 13;  // may be luck
  REQUIRE(winner_of(wild, pilot_around(10, 0.1)) == 1);
  wild.logs[0] = 40;  // cannot be
  REQUIRE(winner_of(wild, pilot_around(10, 0.1)) == 0);
}

TEST_CASE("a pilot that flatters wins only by far, or where the other misses weight") {
  Pilot flattering = pilot_around(10, 0.02);
  flattering.flatters = true;
  REQUIRE(winner_of(pilot_around(10, 0.1), flattering) == 0);
  REQUIRE(winner_of(pilot_around(10, 0.1, 100), flattering) == 1);
  REQUIRE(winner_of(pilot_around(8, 0.1), flattering) == 1);
}

TEST_CASE("equal batches give a marginal the usual standard error of a mean") {
  Batches batches;
  for (const double x : {0.1, 0.3, 0.2, 0.6}) {
    batches.add({0, {{x, 1 - x}}}, 5);
    REQUIRE(batches.std_errors.empty() == (x == 0.1));
  }
  REQUIRE_THAT(batches.std_errors[0][1], WithinAbs(std::sqrt(0.14 / 3 / 4), 1e-12));
}

TEST_CASE("a marginal that rests on one batch is as uncertain as that batch") {
  Batches batches;
  batches.add({0, {{0.2, 0.8}}}, 1);
  batches.add({10, {{0.3, 0.7}}}, 1);
  REQUIRE_THAT(batches.std_errors[0][0], WithinAbs(0.1 / std::sqrt(2), 1e-4));
}

}  // namespace reckon::testing
