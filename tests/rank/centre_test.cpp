// The fitted centre.
#include <algorithm>
#include <cmath>

#include "rank/algebra.hpp"
#include "rank/fitted/importances.hpp"
#include "rank/fitted/strengths.hpp"
#include "rank/posterior.hpp"
#include "rank/ranking.hpp"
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

// Every pair in full: its mean chance, or with `random` a draw.
std::vector<double> dense_importances(const Meetings& meetings, const Parameters& given,
                                      Random* random) {
  Square wins(meetings.nodes());
  for (const Meeting& meeting : meetings.all()) {
    wins[meeting.a][meeting.b] = meeting.wins;
    wins[meeting.b][meeting.a] = meeting.losses;
  }
  Square beats(meetings.nodes());
  for (int a = 0; a < beats.size(); ++a) {
    for (int b = 0; b < a; ++b) {
      const double odds = std::exp(given.strengths[a] - given.strengths[b]);
      const double won = wins[a][b] + given.prior * (1 + odds) / 2;
      const double lost = wins[b][a] + given.prior * (1 + 1 / odds) / 2;
      std::tie(beats[a][b], beats[b][a]) = random != nullptr
                                               ? draw_beta(won, lost, *random)
                                               : std::pair(won / (won + lost), lost / (won + lost));
    }
  }
  return stationary_law(beats);
}

TEST_CASE("the likelihood of a pair is the beta-binomial law") {
  for (const double first : {0.13, 1.0, 7.5, 900.0}) {
    for (const auto& [wins, losses] :
         {std::pair(1.0, 0.0), {0.5, 0.5}, {3, 2}, {0, 24}, {2.5, 0}, {400, 71}}) {
      const double second = 2.2;
      ResultsLikelihood likelihood;
      for (int i = 0; i < 100; ++i) likelihood.add(wins, losses, first, second);
      const auto log_beta = [](double a, double b) {
        return std::lgamma(a) + std::lgamma(b) - std::lgamma(a + b);
      };
      CHECK_THAT(
          likelihood.log() / 100,
          WithinAbs(log_beta(first + wins, second + losses) - log_beta(first, second), 1e-7));
    }
  }
}

TEST_CASE("importances with a lumped tail agree with those of the whole matrix") {
  constexpr int nodes = 100;
  for (const double spread : {0.5, 2.0, 8.0}) {
    INFO(spread);
    Random random(4, 0);
    Parameters given{std::vector<double>(nodes), spread, 4};
    for (double& strength : given.strengths) strength = spread * draw_normal(random);
    Meetings meetings(nodes);
    for (int game = 0; game < 900; ++game) {
      const int a = random.below(nodes);
      const int b = (a + 1 + random.below(nodes - 1)) % nodes;
      const bool wins = random.uniform() < logistic(given.strengths[a] - given.strengths[b]);
      meetings.add({wins ? a : b, wins ? b : a, 1.0 + random.below(20)});
    }
    REQUIRE(head_size(meetings) < nodes);
    const std::vector<double> means = dense_importances(meetings, given, nullptr);
    const std::vector<double> lumped = mean_importances(meetings, given);
    for (int v = 0; v < nodes; ++v) CHECK_THAT(lumped[v], WithinRel(means[v], 1e-5));

    // The spread of the draws, for the best node, one at the head's edge and the worst.
    constexpr int draws = 200;
    const std::vector<int> order = best_first(means);
    const std::array watched{order[0], order[70], order.back()};
    std::array<std::array<double, 2>, 3> squares{};
    for (int draw = 0; draw < draws; ++draw) {
      const std::array laws{dense_importances(meetings, given, &random),
                            draw_importances(meetings, given, random)};
      for (int i = 0; i < 6; ++i) {
        const std::vector<double>& law = laws[i % 2];
        const int v = watched[i / 2];
        squares[i / 2][i % 2] +=
            std::pow(std::log(law[v] / law[order[40]] * means[order[40]] / means[v]), 2);
      }
    }
    // The logarithm of a ratio of two such sums has a variance of 4 / draws.
    for (const auto& [dense, quick] : squares)
      CHECK(std::abs(std::log(quick / dense)) < 4 * std::sqrt(4.0 / draws));
  }
}

TEST_CASE("pcs and the errors agree with weighted draws from the prior") {
  const Results results{{"a", "b", "c"}, {{0, 1, 5}, {1, 0, 1}, {1, 2, 3}, {2, 0, 1}}};
  constexpr double prior = 3;
  RankOptions options = fitted_options(20000);
  options.fits_prior = false;
  options.prior = prior;
  const RankSummary summary = rank(results, options);
  const int best = summary.nodes[0].node;
  Random random(8, 0);
  double total = 0;
  double total_of_squares = 0;
  double right = 0;
  double squares = 0;
  for (int draw = 0; draw < 60000; ++draw) {
    // The spread is drawn as a half-Cauchy, and its normal tail is part of the weight.
    const double spread = std::tan(random.uniform() * std::acos(0.0));
    if (spread > most_spread) continue;
    const Parameters given{
        {spread * draw_normal(random), spread * draw_normal(random), spread * draw_normal(random)}};
    Square beats(3);
    for (const auto [a, b] : {Pair{0, 1}, {0, 2}, {1, 2}}) {
      const double odds = std::exp(given.strengths[a] - given.strengths[b]);
      std::tie(beats[a][b], beats[b][a]) =
          draw_beta(prior * (1 + odds) / 2, prior * (1 + 1 / odds) / 2, random);
    }
    double weight = std::exp(-std::pow(spread / wide_spread, 2) / 2);
    for (const Outcome& game : results.outcomes)
      weight *= std::pow(beats[game.winner][game.loser], game.weight);
    const std::vector<double> law = stationary_law(beats);
    total += weight;
    total_of_squares += weight * weight;
    right += law[best] == std::ranges::max(law) ? weight : 0;
    squares += weight * std::pow(law[best] - summary.nodes[0].importance, 2);
  }
  const double effective = total * total / total_of_squares;
  const Probability pcs = summary.pcs.value_or(Probability());
  CHECK_THAT(pcs.value,
             WithinAbs(right / total, 4 * std::hypot(pcs.std_error, std::sqrt(0.25 / effective))));
  CHECK_THAT(summary.nodes[0].std_error.value_or(0),
             WithinRel(std::sqrt(squares / total), 4 / std::sqrt(effective)));
}

TEST_CASE("groups that are each known well, and hardly linked, move as wholes") {
  // The order within each is certain, and the two games between them leave it even which is ahead.
  const Results results{{"a", "b", "x", "y"},
                        {{0, 1, 6e5}, {1, 0, 4e5}, {2, 3, 6e5}, {3, 2, 4e5}, {0, 2}, {2, 0}}};
  RankOptions options = fitted_options(4000);
  options.fits_prior = false;
  options.prior = 1e8;
  const RankSummary summary = rank(results, options);
  CHECK_THAT(summary.pcs.value_or(Probability()).value, WithinAbs(0.5, 0.06));
  CHECK((summary.nodes[0].std_error > 0.05 && summary.nodes[0].rank_high == 3));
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
  for (int v = 0; v < 4; ++v) {
    const RankedNode& node = summary.nodes[v];
    CHECK_THAT(node.importance, WithinAbs(std::pow(3, 3 - v) / 40, 1e-4));
    CHECK_THAT(node.strength.value_or(0), WithinAbs((1.5 - v) * std::log(3), 1e-3));
    CHECK_THAT(node.elo.value_or(0), WithinAbs(1500 + (1.5 - v) * 400 * std::log10(3), 0.2));
    CHECK((node.rank_low == v + 1 && node.rank_high == v + 1));
  }

  ladder.names.insert(ladder.names.end(), {"x", "y"});
  ladder.outcomes.insert(ladder.outcomes.end(), {{4, 5, 1e15}, {5, 4, 4e13}});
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
  const RankSummary fitted = rank(circle, fitted_options(20000));
  for (int v = 0; v < 3; ++v) {
    CHECK_THAT(fitted.nodes[v].importance, WithinAbs(even.nodes[v].importance, 1e-3));
    CHECK_THAT(fitted.nodes[v].std_error.value_or(0),
               WithinRel(even.nodes[v].std_error.value_or(1), 0.02));
  }
}

TEST_CASE("on sparse leagues the fitted pcs, errors and ranks are calibrated", "[long]") {
  constexpr int teams = 12;
  constexpr int runs = 200;
  RankOptions options = fitted_options();
  double excess = 0;
  double covered = 0;
  double placed = 0;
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
    const auto place = std::ranges::count_if(odds, [&](double own) { return own >= odds[0]; });
    placed += first.rank_low <= place && place <= first.rank_high ? 1.0 / runs : 0;
  }
  CHECK(placed > 0.95 - 4 * std::sqrt(0.95 * 0.05 / runs));
  CHECK(std::abs(excess) < 3 * std::sqrt(0.25 / runs));
  CHECK_THAT(covered, WithinAbs(0.95, 4 * std::sqrt(0.95 * 0.05 / runs)));
}

TEST_CASE("results with no upset settle, keep their pcs, and are doubted") {
  Probability last;
  for (const double wins : {1.0, 3.0, 6.0, 20.0, 1e3, 1e9, 1e15}) {
    INFO(wins);
    const Results chain{{"a", "b", "c", "d"}, {{0, 1, wins}, {1, 2, wins}, {2, 3, wins}}};
    const RankSummary summary = rank(chain, fitted_options(4000));
    CHECK(!mentions(summary.warnings, "settled"));
    CHECK(top_of(summary.nodes, 4) == std::vector{0, 1, 2, 3});
    // More wins make it no less sure.
    const Probability pcs = summary.pcs.value_or(Probability());
    CHECK(pcs.value > last.value - 3 * std::hypot(pcs.std_error, last.std_error));
    last = pcs;
    if (wins == 6) CHECK(mentions(summary.warnings, "too few upsets"));
  }
  CHECK(last.value > 0.99);
  Results ladder{std::vector<std::string>(100)};
  for (int v = 1; v < 100; ++v) ladder.outcomes.push_back({v - 1, v, 1e9});
  const RankSummary beyond = rank(ladder, fitted_options());
  CHECK((beyond.nodes[0].node == 0 && beyond.nodes[0].importance > 0.5 &&
         mentions(beyond.warnings, "cannot be trusted")));
  Results ordered{std::vector<std::string>(10)};
  for (int a = 0; a < 10; ++a) {
    for (int b = a + 1; b < 10 && b - a < 9; ++b) ordered.outcomes.push_back({a, b});
  }
  RankOptions options = fitted_options(1000);
  options.top = 3;
  const RankSummary summary = rank(ordered, options);
  CHECK((summary.pcs && summary.nodes[2].node == 2 && !mentions(summary.warnings, "settled")));
}

TEST_CASE("a ladder is not taken for cycles, nor for equal strengths") {
  for (const auto& [rungs, wins, losses] : {std::array{8, 20, 0}, {14, 450, 50}, {40, 80, 20}}) {
    INFO(rungs);
    Results ladder{std::vector<std::string>(rungs)};
    for (int v = 1; v < rungs; ++v)
      ladder.outcomes.insert(ladder.outcomes.end(),
                             {{v - 1, v, 1.0 * wins}, {v, v - 1, 1.0 * losses}});
    const RankSummary summary = rank(ladder, fitted_options(400));
    // Importances that fall by the odds at each rung.
    CHECK_THAT(summary.nodes[0].importance, WithinAbs(1 - 1.0 * losses / wins, 0.02));
    CHECK((summary.nodes[0].node == 0 && summary.pcs.value_or(Probability()).value > 0.98));
  }
}

TEST_CASE("the prior's weight is fitted, however heavy, and its doubt is kept") {
  constexpr int nodes = 30;
  for (const double prior : {2.0, 50.0, 2000.0}) {
    Random random(6, 0);
    Meetings meetings(nodes);
    for (int a = 0; a < nodes; ++a) {
      for (int b = 0; b < a; ++b) {
        const double odds = std::exp(0.05 * (a - b));
        const double chance =
            draw_beta(prior * (1 + odds) / 2, prior * (1 + 1 / odds) / 2, random).first;
        // As many games as make the results' own noise that of the pairs.
        const auto games = static_cast<int>(2 * prior);
        int wins = 0;
        for (int game = 0; game < games; ++game) wins += random.uniform() < chance ? 1 : 0;
        meetings.add({a, b, 1.0 * wins});
        meetings.add({b, a, 1.0 * (games - wins)});
      }
    }
    // Half of a variance that is known from 435 values.
    const double error = 2 * std::sqrt(2.0 / 435);
    const Strengths fit(meetings, {}, {});
    CHECK_THAT(std::log(fit.means().prior), WithinAbs(std::log(prior), 4 * error));
    CHECK_THAT(std::log(fit.priors().back() / fit.priors().front()), WithinRel(4 * error, 0.5));
  }
}

TEST_CASE("draws that are cut short still give intervals for the ranks") {
  std::atomic<bool> interrupt = false;
  RankOptions options = fitted_options(1'000'000'000);
  RankSummary summary;
  summary.nodes = {{0, 0.6, {}}, {1, 0.4, {}}};
  // A chain that is stuck on each side in turn.
  const auto start = [&](Random& /*random*/, std::uint64_t /*length*/) {
    return [&, draws = 0]() mutable {
      interrupt = ++draws == 1000;
      return draws <= 750 ? std::vector{0.6, 0.4} : std::vector{0.4, 0.6};
    };
  };
  draw_posterior({start, 1, true}, options, Deadline(infinity, &interrupt), summary);
  const Probability pcs = summary.pcs.value_or(Probability());
  CHECK((pcs.value == 0.75 && pcs.std_error > 0.2 && summary.nodes[0].rank_high == 2));
}

TEST_CASE("the stationary law keeps the digits of tiny importances") {
  // Under Bradley and Terry's model, importances are in the ratio of the odds.
  const std::array odds{1e-60, 1.0, 3e-100, 1e-20, 2e-60};
  Square beats(odds.size());
  for (int a = 0; a < beats.size(); ++a) {
    for (int b = 0; b < beats.size(); ++b) beats[a][b] = a == b ? 0 : odds[a] / (odds[a] + odds[b]);
  }
  const std::vector<double> law = stationary_law(beats);
  for (int a = 0; a < beats.size(); ++a) CHECK_THAT(law[a], WithinRel(odds[a], 1e-11));
}

TEST_CASE("more nodes than a table of pairs could hold are ranked, alike on any number of threads",
          "[long]") {
  Results results{std::vector<std::string>(10001)};
  for (int v = 1; v < 300; ++v)
    results.outcomes.insert(results.outcomes.end(), {{7, 7 + v, 5}, {7 + v, 8 + v}});
  RankOptions options = fitted_options(200);
  options.run.threads = 2;
  const RankSummary summary = rank(results, options);
  CHECK((summary.nodes[0].node == 7 && summary.nodes[0].rank_low == 1 &&
         summary.comparisons.empty()));
  options.centre = Centre::even;
  CHECK_THROWS_WITH(rank(results, options), Catch::Contains("need the fitted centre"));

  results.names.resize(320);
  const double error = rank(results, fitted_options()).nodes[5].std_error.value_or(0);
  options = fitted_options();
  options.run.threads = 2;
  CHECK(rank(results, options).nodes[5].std_error == error);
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

}  // namespace
}  // namespace reckon::testing
