#include "reckon/rank.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/log_math.hpp"
#include "rank/even/dam.hpp"
#include "reckon/errors.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {
namespace {

using Vector = std::vector<double>;

// The paper's chain, run to its limit.
Vector law_by_iteration(const Square& beats) {
  const int n = beats.size();
  Vector law(n, 1.0 / n);
  for (double change = 1; change > 1e-16;) {
    Vector next = law;
    for (int from = 0; from < n; ++from) {
      for (int to = 0; to < n; ++to) {
        const double flow = to == from ? 0 : law[from] * beats[to][from] / (n - 1);
        next[to] += flow;
        next[from] -= flow;
      }
    }
    change = 0;
    for (int i = 0; i < n; ++i) change = std::max(change, std::abs(next[i] - law[i]));
    law = next;
  }
  return law;
}

// Solves d(I - P) = law dP with the sum of d 0, as the paper does for each pair, by its series.
Vector slopes_by_series(const Square& beats, const Vector& law, int a, int b) {
  const int n = beats.size();
  Vector term(n);
  term[a] = (law[a] + law[b]) / (n - 1);
  term[b] = -term[a];
  Vector sum(n);
  for (int power = 0; power < 300; ++power) {
    Vector next = term;
    for (int from = 0; from < n; ++from) {
      sum[from] += term[from];
      for (int to = 0; to < n; ++to) {
        const double flow = to == from ? 0 : term[from] * beats[to][from] / (n - 1);
        next[to] += flow;
        next[from] -= flow;
      }
    }
    term = next;
  }
  return sum;
}

Meetings random_meetings(int nodes, int outcomes, Random& random) {
  Meetings meetings(nodes);
  for (int i = 0; i < outcomes; ++i) {
    const int winner = random.below(nodes);
    meetings.add({winner, (winner + 1 + random.below(nodes - 1)) % nodes});
  }
  return meetings;
}

std::vector<Pair> all_pairs(int nodes) {
  std::vector<Pair> pairs;
  for (int a = 0; a < nodes; ++a) {
    for (int b = a + 1; b < nodes; ++b) pairs.push_back({a, b});
  }
  return pairs;
}

// For each pair, the least over rivalries of difference squared over variance after one more
// comparison of it. AOA takes every slope as 1.
Vector literal_scores(const Beliefs& beliefs, int top, Policy policy) {
  const Square beats = beliefs.means();
  const Vector law = law_by_iteration(beats);
  std::vector<int> order(law.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), [&](int node) { return law[node]; });
  const std::vector<Pair> pairs = all_pairs(beliefs.size());
  std::vector<Vector> slopes;
  slopes.reserve(pairs.size());
  for (const auto [a, b] : pairs) slopes.push_back(slopes_by_series(beats, law, a, b));
  Vector scores;
  for (const Pair sampled : pairs) {
    double least = infinity;
    for (const int high : std::span(order).first(top)) {
      for (const int low : std::span(order).subspan(top)) {
        double variance = 0;
        for (std::size_t p = 0; p < pairs.size(); ++p) {
          const auto [a, b] = pairs[p];
          const double total = beliefs.comparisons(a, b) + 2 + (pairs[p] == sampled ? 1 : 0);
          const double slope = policy == Policy::dam ? slopes[p][high] - slopes[p][low] : 1;
          variance += slope * slope * beats[a][b] * beats[b][a] / (total + 1);
        }
        least = std::min(least, std::pow(law[high] - law[low] + Dam::margin, 2) / variance);
      }
    }
    scores.push_back(least);
  }
  return scores;
}

RankOptions with_top(int top) {
  RankOptions options;
  options.top = top;
  options.centre = Centre::even;  // as in the paper
  return options;
}

std::vector<Vector> graded_truth() {
  std::vector<Vector> truth(10, Vector(10));
  for (const auto [a, b] : all_pairs(10)) truth[a][b] = 0.5 + 0.03 * (b - a);
  return truth;
}

TEST_CASE("stationary laws agree with Table I") {
  const std::vector<std::pair<Vector, Vector>> rows{{{70, 35, 60}, {0.3477, 0.2916, 0.3607}},
                                                    {{70, 37, 60}, {0.3582, 0.2897, 0.3521}},
                                                    {{70, 35, 62}, {0.3497, 0.2989, 0.3514}}};
  RankOptions options = with_top(1);
  options.prior = 0;
  for (const auto& [percents, law] : rows) {
    Results results{{"1", "2", "3"}};
    auto percent = percents.begin();
    for (const auto [a, b] : all_pairs(3)) {
      results.outcomes.push_back({a, b, *percent});
      results.outcomes.push_back({b, a, 100 - *percent++});
    }
    for (const RankedNode& node : rank(results, options).nodes) {
      CHECK_THAT(node.importance, WithinAbs(law[node.node], 5e-5));
    }
  }
}

TEST_CASE("derivatives of the stationary law agree with finite differences") {
  Random random(1, 0);
  const Square beats = Beliefs(random_meetings(7, 90, random), 1).means();
  const Sensitivity sensitivity(beats);
  constexpr double step = 1e-5;
  for (const Pair pair : all_pairs(7)) {
    const auto moved = [&](double by) {
      Square other = beats;
      other[pair.a][pair.b] += by;
      other[pair.b][pair.a] -= by;
      return law_by_iteration(other);
    };
    const Vector up = moved(step);
    const Vector down = moved(-step);
    for (int k = 0; k < 7; ++k) {
      const double* influence = sensitivity.influence(k);
      const double slope = (sensitivity.law()[pair.a] + sensitivity.law()[pair.b]) / 6 *
                           (influence[pair.a] - influence[pair.b]);
      CHECK_THAT(slope, WithinAbs((up[k] - down[k]) / (2 * step), 1e-8));
    }
  }
}

TEST_CASE("the updated matrix agrees with a fresh inverse after 100,000 steps") {
  Random random(2, 0);
  Square beats = Beliefs(Meetings(13), 1).means();
  Sensitivity updated(beats);
  for (int step = 0; step < 100000; ++step) {
    const int a = random.below(13);
    const int b = (a + 1 + random.below(12)) % 13;
    beats[a][b] = random.uniform();
    beats[b][a] = 1 - beats[a][b];
    updated.set(a, b, beats[a][b]);
  }
  const Square fresh = fundamental_matrix(beats);
  const Vector law = law_by_iteration(beats);
  for (int k = 0; k < 13; ++k) {
    CHECK_THAT(updated.law()[k], WithinAbs(law[k], 1e-12));
    CHECK_THAT(stationary_law(beats)[k], WithinAbs(law[k], 1e-11));
    for (int i = 0; i < 13; ++i) CHECK_THAT(updated.influence(k)[i], WithinAbs(fresh[k][i], 1e-11));
  }
}

TEST_CASE("the fast policies choose a pair that the paper's formulas score best") {
  on_each_target([] {
    for (int seed = 0; seed < 12; ++seed) {
      Random random(seed, 3);
      const int nodes = 3 + random.below(8);
      const int top = 1 + random.below(nodes - 1);
      RankOptions options = with_top(top);
      options.policy = seed % 4 == 0 ? Policy::aoa : Policy::dam;
      Meetings meetings = random_meetings(nodes, (3 + random.below(10)) * nodes * nodes, random);
      const auto allocator = make_allocator(meetings, options);
      const std::vector<Pair> pairs = all_pairs(nodes);
      for (int step = 0; step < 200; ++step) {
        const Pair pair = allocator->choose();
        if (step % 50 == 49) {
          const Vector scores = literal_scores(Beliefs(meetings, 1), top, options.policy);
          CHECK_THAT(scores.at(std::ranges::find(pairs, pair) - pairs.begin()),
                     WithinRel(std::ranges::max(scores), 1e-9));
        }
        allocator->observed(
            meetings.add(random.below(2) == 0 ? Outcome{pair.a, pair.b} : Outcome{pair.b, pair.a}));
      }
    }
  });
}

TEST_CASE("with two nodes, the posterior is a Beta law") {
  RankOptions options = with_top(1);
  options.samples = 100000;
  const RankSummary summary = rank({{"a", "b"}, {{0, 1, 3}, {1, 0, 1}}}, options);
  // Beta(4, 2) has variance 8 / 252, and is above a half with probability 26 / 32.
  CHECK_THAT(summary.nodes[0].importance, WithinRel(4.0 / 6, 1e-12));
  CHECK_THAT(summary.nodes[0].std_error.value_or(0), WithinRel(std::sqrt(8.0 / 252), 1e-12));
  const double error = std::sqrt(26.0 * 6 / 32 / 32 / 1e5);
  CHECK_THAT(summary.pcs.value_or(Probability()).value, WithinAbs(26.0 / 32, 4 * error));

  CHECK((summary.nodes[0].rank_low == 1 && summary.nodes[0].rank_high == 2));
  CHECK((summary.nodes[0].games == 4 && summary.nodes[0].wins == 3 && !summary.nodes[0].elo));

  // Beta(1.5, 0.5) is above a half with probability 1/2 + 1/pi.
  options.prior = 0.5;
  CHECK_THAT(rank({{"a", "b"}, {{0, 1}}}, options).pcs.value_or(Probability()).value,
             WithinAbs(0.5 + 1 / std::acos(-1.0), 4 * error));
}

TEST_CASE("an improper posterior gives point estimates alone") {
  RankOptions options = with_top(1);
  options.prior = 0;
  const RankSummary summary = rank({{"a", "b", "c"}, {{0, 1}, {0, 2}, {1, 2}}}, options);
  CHECK_THAT(summary.nodes[0].importance, WithinAbs(1, 1e-12));
  CHECK((!summary.pcs && !summary.nodes[0].std_error && summary.next.empty()));
}

TEST_CASE("draws that rounding cannot rank give no probability") {
  RankOptions options = with_top(2);
  options.prior = 0.001;
  CHECK(!rank({{"a", "b", "c"}, {{0, 1, 10}, {0, 2, 10}, {1, 2, 6}, {2, 1, 5}}}, options).pcs);
}

TEST_CASE("the first example is selected as often as an independent implementation found",
          "[long]") {
  RankOptions options = with_top(3);
  options.budget = 500;
  for (const auto& [policy, expected] :
       {std::pair(Policy::ea, 0.46), {Policy::aoa, 0.45}, {Policy::dam, 0.57}}) {
    options.policy = policy;
    // Each side has 1,000 trials.
    CHECK_THAT(simulate(graded_truth(), options).pcs.value_or(Probability()).value,
               WithinAbs(expected, 3.5 * std::sqrt(2 * 0.25 / 1000)));
  }
}

TEST_CASE("a simulation has the same digits on any number of threads") {
  RankOptions options = with_top(3);
  options.budget = 300;
  options.trials = 250;
  options.run.threads = 1;
  const RankSummary one = simulate(graded_truth(), options);
  options.run.threads = 2;
  const RankSummary two = simulate(graded_truth(), options);
  CHECK(one.comparisons == two.comparisons);
  CHECK(one.pcs_curve.back().second.value == two.pcs_curve.back().second.value);
}

TEST_CASE("nodes that are tied in the truth share their ranks") {
  RankOptions options = with_top(1);
  options.budget = options.trials = 1;
  const std::vector<Vector> truth{{0, 0.8, 0.8, 0.9}, {0, 0, 0.5, 0.7}, {0, 0, 0, 0.7}, Vector(4)};
  std::vector<std::pair<int, int>> ranks;
  for (const RankedNode& node : simulate(truth, options).nodes)
    ranks.emplace_back(node.rank_low.value_or(0), node.rank_high.value_or(0));
  CHECK(ranks == std::vector<std::pair<int, int>>{{1, 1}, {2, 3}, {2, 3}, {4, 4}});
}

TEST_CASE("a judge is asked up to the budget, and its failure keeps what it said") {
  RankOptions options = with_top(2);
  options.budget = 60;
  Results results{{"a", "b", "c", "d"}};
  const Judge judge = [&](Pair pair) {
    if (results.outcomes.size() == 70) throw std::runtime_error("tired");
    return pair.a > pair.b;
  };
  const RankSummary summary = rank(results, judge, options);
  CHECK((results.outcomes.size() == 60 && summary.stop == Stop::budget));
  CHECK((summary.nodes[0].node == 3 && summary.nodes[1].node == 2));
  options.budget = 100;
  CHECK(rank(results, judge, options).failure == "tired");
  CHECK(results.outcomes.size() == 70);
  CHECK_THROWS_AS(rank(results, with_top(4)), UsageError);
  CHECK_THROWS_AS(rank({{"a", "b"}, {{0, 0}}}, with_top(1)), UsageError);
}

}  // namespace
}  // namespace reckon::testing
