#include "sampling/bounds.hpp"

#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {

TEST_CASE("the simple rules give their closed forms") {
  const std::vector<double> logs{std::log(4), std::log(2), std::log(9)};
  REQUIRE_THAT(std::exp(markov_min_bound(logs, 0.001)), WithinRel(0.2, 1e-12));
  REQUIRE_THAT(std::exp(markov_average_bound(logs, 0.01)), WithinRel(0.05, 1e-12));
  REQUIRE_THAT(std::exp(martingale_bound(logs, 0.01)), WithinRel(std::cbrt(0.72), 1e-12));
  REQUIRE(betting_lower_bound(std::vector(5, log_zero), 0.01) == log_zero);
}

// Estimates that are 1 / p with probability p and else 0 are the worst case for these rules. Every
// outcome is enumerated, so the error rate is exact.
TEST_CASE("no rule errs more often than it says on all-or-nothing estimates") {
  constexpr int count = 10;
  constexpr double risk = 0.1;
  for (const auto rule :
       {markov_min_bound, markov_average_bound, martingale_bound, betting_lower_bound}) {
    double worst = 0;
    for (const double p : {0.009, 0.05, 0.099, 0.3, 0.5, 0.6, 0.7, 0.79, 0.9}) {
      double wrong = 0;
      for_assignments(std::vector(count, 2), [&](const std::vector<int>& hits) {
        std::vector<double> logs;
        double probability = 1;
        for (const int hit : hits) {
          logs.push_back(hit == 1 ? -std::log(p) : log_zero);
          probability *= hit == 1 ? p : 1 - p;
        }
        if (rule(logs, risk) > 0) wrong += probability;
      });
      worst = std::max(worst, wrong);
    }
    REQUIRE(worst <= risk);
    REQUIRE(worst > risk / 10);
  }
}

TEST_CASE("betting closes in on the mean from both sides and holds at any stop") {
  constexpr int runs = 300;
  constexpr double risk = 0.1;
  int too_high = 0;
  int too_low = 0;
  for (int run = 0; run < runs; ++run) {
    Random random(1, run);
    std::vector<double> logs(1000);
    for (double& x : logs) x = std::log(3 * std::pow(random.uniform(), 2));  // mean 1, at most 3
    const double lower = betting_lower_bound(logs, risk);
    const double upper = betting_upper_bound(logs, std::log(3), risk);
    too_high += lower > 0 ? 1 : 0;
    too_low += upper < 0 ? 1 : 0;
    REQUIRE(upper - lower < 0.3);  // ten standard errors
  }
  const double allowed = runs * risk + 3 * std::sqrt(runs * risk * (1 - risk));
  REQUIRE(too_high < allowed);
  REQUIRE(too_low < allowed);
}

TEST_CASE("the tail index recovers a Pareto shape") {
  Random random(1, 0);
  std::vector<double> logs(40000);
  for (double& x : logs) x = -0.8 * std::log(1 - random.uniform());
  REQUIRE_THAT(tail_index(logs).value(), WithinAbs(0.8, 4 * 0.8 / std::sqrt(600)));
}

TEST_CASE("the list of estimates stays short and keeps their mean") {
  EstimateLog log;
  for (int i = 0; i < 1000000; ++i) log.add(i % 2 == 0 ? std::log(2) : log_zero, 1);
  REQUIRE(log.logs().size() < 6000);
  REQUIRE_THAT(log.logs().back(), WithinAbs(0, 1e-9));
}

}  // namespace reckon::testing
