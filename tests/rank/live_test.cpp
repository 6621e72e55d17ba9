// Comparisons made one at a time: the fitted centre's policy, and judges of several kinds.
#include <algorithm>
#include <cmath>
#include <set>

#include "rank/fitted/prior.hpp"
#include "rank/ranking.hpp"
#include "rank/variates.hpp"
#include "support/catch.hpp"
#include "support/networks.hpp"

namespace reckon::testing {
namespace {

RankOptions live_options(int top, std::uint64_t budget) {
  RankOptions options;
  options.top = top;
  options.budget = budget;
  options.samples = 200;
  options.run.threads = 1;
  return options;
}

TEST_CASE("live, the default finds the top far more often than equal shares, and knows how often",
          "[long]") {
  constexpr int nodes = 16;
  constexpr int runs = 150;
  RankOptions options = live_options(2, 300);
  std::array<double, 2> right{};
  double pcs = 0;
  for (options.run.seed = 0; options.run.seed < runs; ++options.run.seed) {
    Random random(5, options.run.seed);
    std::vector<double> odds(nodes);
    for (double& own : odds) own = std::exp(draw_normal(random)) / 1000;
    const Judge judge = [&](Pair pair) {
      return random.uniform() * (odds[pair.a] + odds[pair.b]) < odds[pair.a];
    };
    for (const Policy policy : {Policy::ea, Policy::dam}) {
      options.policy = policy;
      Results results{std::vector<std::string>(nodes)};
      const RankSummary summary = rank(results, judge, options);
      right[policy == Policy::dam ? 0 : 1] +=
          is_top_set(top_of(summary.nodes, 2), odds) ? 1.0 / runs : 0;
      if (policy == Policy::dam) pcs += summary.pcs.value_or(Probability()).value / runs;
    }
  }
  const double error = std::sqrt(0.25 / runs);
  CHECK(right[0] > right[1] + 2 * error);
  CHECK_THAT(pcs, WithinAbs(right[0], 3 * error));
}

TEST_CASE("a judge that is never wrong gives the right top set, and a high pcs") {
  // The last has more nodes than the policy holds at once.
  for (const auto& [nodes, top, budget] : {std::array{5, 2, 100}, {20, 3, 300}, {90, 4, 800}}) {
    INFO(nodes);
    const auto merit = [size = nodes](int node) { return (7 * node + 3) % size; };
    Results results{std::vector<std::string>(nodes)};
    const RankSummary summary = rank(
        results, [&](Pair pair) { return merit(pair.a) > merit(pair.b); },
        live_options(top, budget));
    for (const int node : top_of(summary.nodes, top)) CHECK(merit(node) >= nodes - top);
    CHECK(summary.pcs.value_or(Probability()).value > 0.9);
    CHECK(!mentions(summary.warnings, "settled"));
  }
}

TEST_CASE("the next pairs are distinct, and begin at the cut") {
  Results ladder{std::vector<std::string>(70)};
  for (int a = 0; a < 70; ++a) {
    for (int b = a + 1; b < std::min(a + 4, 70); ++b) {
      const double lead = 0.4 * (b - a - (a <= 2 && b > 2 ? 0.98 : 0));  // 2 is just above 3
      ladder.outcomes.insert(ladder.outcomes.end(),
                             {{a, b, 200 * logistic(lead)}, {b, a, 200 * logistic(-lead)}});
    }
  }
  RankOptions options = live_options(3, 0);
  options.next = 5000;
  const std::vector<Pair> next = rank(ladder, options).next;
  std::set<std::pair<int, int>> distinct;
  for (const auto [a, b] : next) distinct.emplace(a, b);
  CHECK((next.size() == 70 * 69 / 2 && distinct.size() == next.size() && next[0] == Pair{2, 3}));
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
  for (const auto& [policy, centre] : {std::pair(Policy::dam, Centre::fitted),
                                       {Policy::dam, Centre::even},
                                       {Policy::aoa, Centre::fitted},
                                       {Policy::ea, Centre::even}}) {
    RankOptions options = live_options(2, 120);
    options.policy = policy;
    options.centre = centre;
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
