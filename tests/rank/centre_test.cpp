// The fitted centre, and judges that call draws or mind the order.
#include <algorithm>
#include <cmath>

#include "rank/ranking.hpp"
#include "rank/strengths.hpp"
#include "rank/variates.hpp"
#include "support/catch.hpp"
#include "support/networks.hpp"

namespace reckon::testing {
namespace {

RankOptions fitted_options(std::uint64_t samples = 100) {
  RankOptions options;
  options.centre = Centre::fitted;
  options.samples = samples;
  options.run.threads = 1;
  return options;
}

TEST_CASE("a precision gives its inverse, and normals with that for covariance") {
  constexpr int size = 150;
  Random random(1, 0);
  Square matrix(size);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j <= i; ++j) matrix[i][j] = matrix[j][i] = random.uniform() + (i == j) * size;
  }
  const Square product = multiply(matrix, Precision(matrix, {}).inverse({}), {});
  double worst = 0;
  for (int i = 0; i < size * size; ++i)
    worst = std::max(worst, std::abs(product[0][i] - (i % (size + 1) == 0 ? 1 : 0)));
  CHECK(worst < 1e-9);

  Square precision(2, -1);
  precision[0][0] = 2;
  precision[1][1] = 3;
  std::array<double, 2> first{1, 0};
  std::array<double, 2> second{0, 1};
  for (auto* normals : {&first, &second}) Precision(precision, {}).correlate(*normals);
  CHECK_THAT(first[0] * first[0] + second[0] * second[0], WithinAbs(3.0 / 5, 1e-12));
  CHECK_THAT(first[0] * first[1] + second[0] * second[1], WithinAbs(1.0 / 5, 1e-12));
}

TEST_CASE("pairs that never met take their odds from the others") {
  // A ladder with odds of 3 to 1 at each rung has importances 27, 9, 3 and 1.
  Results ladder{{"a", "b", "c", "d"}};
  for (int v = 0; v < 3; ++v)
    ladder.outcomes.insert(ladder.outcomes.end(), {{v, v + 1, 3e6}, {v + 1, v, 1e6}});
  RankOptions options = fitted_options();
  options.fits_prior = false;
  options.prior = 1e7;
  const RankSummary summary = rank(ladder, options);
  for (int v = 0; v < 4; ++v)
    CHECK_THAT(summary.nodes[v].importance, WithinAbs(std::pow(3, 3 - v) / 40, 1e-4));

  ladder.names.insert(ladder.names.end(), {"x", "y"});
  ladder.outcomes.push_back({4, 5, 1e15});
  const RankSummary apart = rank(ladder, fitted_options());
  CHECK((mentions(apart.warnings, "no chain of results") &&
         apart.pcs.value_or(Probability{1}).value < 0.95));
}

TEST_CASE("a pair's own results overrule the fit") {
  // Each beats the next, so the strengths are about equal and explain nothing.
  const Results circle{
      {"rock", "scissors", "paper"},
      {{0, 1, 9000}, {1, 0, 1000}, {1, 2, 8000}, {2, 1, 2000}, {2, 0, 7000}, {0, 2, 3000}}};
  const RankSummary even = rank(circle, {});
  const RankSummary fitted = rank(circle, fitted_options());
  for (int v = 0; v < 3; ++v) {
    CHECK_THAT(fitted.nodes[v].importance, WithinAbs(even.nodes[v].importance, 1e-3));
    CHECK_THAT(fitted.nodes[v].std_error.value_or(0),
               WithinRel(even.nodes[v].std_error.value_or(1), 0.02));
  }
}

TEST_CASE("on sparse leagues the fitted pcs and errors are calibrated") {
  constexpr int teams = 12;
  constexpr int runs = 400;
  RankOptions options = fitted_options(10);
  double excess = 0;
  double covered = 0;
  for (options.run.seed = 0; options.run.seed < runs; ++options.run.seed) {
    Random random(7, options.run.seed);
    std::vector<double> odds(teams);
    double total = 0;
    for (double& own : odds) total += own = std::exp(draw_normal(random));
    Results results{std::vector<std::string>(teams)};
    for (int game = 0; game < 100; ++game) {
      const int a = random.below(teams);
      const int b = (a + 1 + random.below(3)) % teams;
      results.outcomes.push_back(random.uniform() * (odds[a] + odds[b]) < odds[a] ? Outcome{a, b}
                                                                                  : Outcome{b, a});
    }
    const RankSummary summary = rank(results, options);
    const bool is_right = odds[summary.nodes[0].node] == std::ranges::max(odds);
    excess += (summary.pcs.value_or(Probability()).value - (is_right ? 1 : 0)) / runs;
    const RankedNode& first = *std::ranges::find(summary.nodes, 0, &RankedNode::node);
    covered += std::abs(first.importance - odds[0] / total) < 1.96 * first.std_error.value_or(0)
                   ? 1.0 / runs
                   : 0;
  }
  CHECK(std::abs(excess) < 3 * std::sqrt(0.25 / runs));
  CHECK_THAT(covered, WithinAbs(0.95, 4 * std::sqrt(0.95 * 0.05 / runs)));
}

TEST_CASE("results with no upset settle, keep their pcs, and are doubted") {
  for (const double wins : {3.0, 4.0, 5.0, 6.0, 20.0, 1e3, 1e9}) {
    INFO(wins);
    const Results chain{{"a", "b", "c", "d"}, {{0, 1, wins}, {1, 2, wins}, {2, 3, wins}}};
    const RankSummary summary = rank(chain, fitted_options());
    CHECK(!mentions(summary.warnings, "settled"));
    // After 6 wins of 6, a flat prior leaves the loser 1 in 8.
    CHECK((summary.nodes[0].node == 0 && (wins > 6 || summary.nodes[0].importance < 0.9)));
    if (wins == 6) CHECK(mentions(summary.warnings, "too few upsets"));
  }
  Results ordered{std::vector<std::string>(10)};
  for (int a = 0; a < 10; ++a) {
    for (int b = a + 1; b < 10 && b - a < 9; ++b) ordered.outcomes.push_back({a, b});
  }
  RankOptions options = fitted_options(1000);
  options.top = 3;
  const RankSummary summary = rank(ordered, options);
  CHECK((summary.pcs && summary.nodes[2].node == 2 && !mentions(summary.warnings, "settled")));
}

TEST_CASE("the fine stationary law keeps the digits of tiny importances") {
  // Under Bradley and Terry's model, importances are in the ratio of the odds.
  const std::array odds{1e-60, 1.0, 3e-100, 1e-20, 2e-60};
  Square beats(odds.size());
  for (int a = 0; a < beats.size(); ++a) {
    for (int b = 0; b < beats.size(); ++b) beats[a][b] = a == b ? 0 : odds[a] / (odds[a] + odds[b]);
  }
  const std::vector<double> law = fine_stationary_law(beats, {});
  for (int a = 0; a < beats.size(); ++a) CHECK_THAT(law[a], WithinRel(odds[a], 1e-12));
}

TEST_CASE("an interrupted ranking of many nodes gives its importances, and says what it lacks") {
  Results results{std::vector<std::string>(500), {{3, 1, 50}}};
  const std::atomic<bool> interrupt = true;
  RankOptions options;
  options.run.interrupt = &interrupt;
  const RankSummary summary = rank(results, options);
  CHECK((summary.stop == Stop::interrupted && summary.nodes[0].node == 3 &&
         !summary.nodes[0].std_error && !summary.pcs));
  for (int a = 0; a < 10; ++a) {
    for (int b = 10; b < 500; ++b) results.outcomes.push_back({a, b});
  }
  options.centre = Centre::fitted;
  CHECK(mentions(rank(results, options).warnings, "had not settled"));
}

TEST_CASE("a judge that minds the order is warned of, and a fair one seldom") {
  RankOptions options;
  options.samples = 200;
  options.budget = 60;
  Results results{{"a", "b"}};
  const Referee lazy = [](Pair /*pair*/) { return Judgement::first; };
  for (const char* run : {"first", "resumed"}) {
    INFO(run);
    const RankSummary summary = rank_with_draws(results, lazy, options);
    CHECK(mentions(summary.warnings, "the first of the pair won 60 of 60"));
    CHECK(mentions(summary.warnings, "the 60 earlier results") == (options.budget > 60));
    options.budget += 60;
    CHECK_THAT(summary.nodes[0].importance, WithinAbs(0.5, 1e-12));
  }
  constexpr int runs = 400;
  int warned = 0;
  options.samples = 1;
  options.budget = 60;
  for (options.run.seed = 0; options.run.seed < runs; ++options.run.seed) {
    Random random(3, options.run.seed);
    Results fresh{{"a", "b", "c"}};
    const Referee fair = [&](Pair pair) {
      return (random.uniform() < 0.7) == (pair.a < pair.b) ? Judgement::first : Judgement::second;
    };
    warned += mentions(rank_with_draws(fresh, fair, options).warnings, "order") ? 1 : 0;
  }
  CHECK(warned <= 0.005 * runs + 4 * std::sqrt(0.005 * runs));
}

TEST_CASE("draws spend the budget, and a pair that only draws does not get it all") {
  const Referee referee = [](Pair pair) {
    return pair.a + pair.b == 1 ? Judgement::draw
           : pair.a < pair.b    ? Judgement::first
                                : Judgement::second;
  };
  for (const Policy policy : {Policy::dam, Policy::aoa, Policy::ea}) {
    RankOptions options = fitted_options();
    options.policy = policy;
    options.top = 2;
    options.budget = 120;
    options.centre = policy == Policy::aoa ? Centre::fitted : Centre::even;
    Results results{{"a", "b", "c", "d"}};
    const RankSummary summary = rank_with_draws(results, referee, options);
    const auto draws = std::ranges::count_if(results.outcomes, &Outcome::is_draw);
    CHECK((results.outcomes.size() == 120 && draws > 0 && draws < 80 &&
           summary.comparisons[0][1] == 0));
    options.halve_draws = true;
    CHECK(rank(results, options).comparisons[0][1] == static_cast<double>(draws));
  }
}

}  // namespace
}  // namespace reckon::testing
