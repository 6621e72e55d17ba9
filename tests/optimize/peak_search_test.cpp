#include "optimize/peak_search.hpp"

#include "optimize/maximise.hpp"
#include "optimize/recombine.hpp"
#include "structure/narrow_remainder.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {
namespace {

std::vector<int> random_values(const FactorGraph& graph, Random& random) {
  std::vector<int> values = graph.sizes;
  for (int& value : values) value = random.below(value);
  return values;
}

NarrowRemainder remainder_of(const FactorGraph& graph, double entries, Random& random) {
  const std::vector<double> prices(graph.sizes.size(), 1);
  return narrow_remainder(graph, PrimalGraph(graph), entries, prices, random, {});
}

}  // namespace

TEST_CASE("maximising a remainder gives the best assignment that agrees on the cutset") {
  int with_cutset = 0;
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    FactorGraph graph = pruned_graph(random_problem(seed, {.factors = 14, .zero_share = 0.05}));
    graph.maximised.assign(graph.sizes.size(), true);
    Random random(seed, 0);
    const double entries = seed % 2 == 0 ? 9 : 1e6;
    const NarrowRemainder remainder = remainder_of(graph, entries, random);
    const std::vector<int> start = random_values(graph, random);
    double best = log_zero;
    for_assignments(graph.sizes, [&](const std::vector<int>& values) {
      for (std::size_t v = 0; v < values.size(); ++v) {
        if (remainder.in_cutset[v] && values[v] != start[v]) return;
      }
      best = std::max(best, log_weight(graph, values));
    });
    std::vector<int> values = start;
    if (graph.factors.empty()) continue;
    maximise_remainder(graph, remainder_plan(graph, remainder.position, remainder.in_cutset),
                       values, {});
    REQUIRE(same_log(log_weight(graph, values), best));
    with_cutset += std::ranges::count(remainder.in_cutset, true) > 0 ? 1 : 0;
  }
  REQUIRE((with_cutset > 30 && with_cutset <= 100));
}

TEST_CASE("recombining binary assignments is at least as good as each of them") {
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const FactorGraph graph = pruned_graph(
        random_problem(seed, {.variables = 10, .factors = 20, .largest_size = 2, .zero_share = 0}));
    Random random(seed, 0);
    std::vector<int> best = random_values(graph, random);
    const std::vector others{random_values(graph, random), random_values(graph, random)};
    const double highest = std::max(
        {log_weight(graph, best), log_weight(graph, others[0]), log_weight(graph, others[1])});
    recombine(graph, others, best, random, {});
    REQUIRE(log_weight(graph, best) >= highest - 1e-9);
  }
}

TEST_CASE("crossing two assignments gives the best choice between their values") {
  for (int seed = 0; seed < 100; ++seed) {
    CAPTURE(seed);
    const FactorGraph graph = pruned_graph(random_problem(seed, {.factors = 20, .zero_share = 0}));
    Random random(seed, 0);
    std::vector<int> best = random_values(graph, random);
    const std::vector<int> other = random_values(graph, random);
    double highest = log_zero;
    for_assignments(std::vector(best.size(), 2), [&](std::vector<int> values) {
      for (std::size_t v = 0; v < values.size(); ++v)
        values[v] = (values[v] == 0 ? best : other)[v];
      highest = std::max(highest, log_weight(graph, values));
    });
    cross(graph, other, best, random, {});
    REQUIRE(same_log(log_weight(graph, best), highest));
  }
}

TEST_CASE("the peak search's floor lies between the best weight and Z, with zeros and evidence",
          "[long]") {
  int below_z = 0;
  for (int seed = 0; seed < 300; ++seed) {
    CAPTURE(seed);
    const Problem problem = random_problem(seed, {.variables = 9,
                                                  .factors = 18,
                                                  .zero_share = 0.1,
                                                  .log10_range = seed % 3 == 0 ? 300.0 : 1,
                                                  .logical = seed % 5 == 0});
    const FactorGraph graph = pruned_graph(problem);
    if (graph.factors.empty()) continue;
    double best = log_zero;
    for_assignments(graph.sizes, [&](const std::vector<int>& values) {
      best = std::max(best, log_weight(graph, values));
    });
    const Conditionals model(graph, {});
    // So little memory that the remainder is not the whole model.
    const double bytes = seed % 2 == 0 ? 2.5e3 : 1e9;
    PeakSearch search(model,
                      {.samples = 1, .bytes = bytes, .seed = 1UL * seed, .work_per_sample = 3e7});
    const double log_floor = search.search(3e7).log_floor;
    const double log_z = brute_force(problem).log_z;
    REQUIRE(log_floor <= log_z + 1e-9);
    REQUIRE(log_floor >= best - 1e-9);
    below_z += log_floor < log_z - 1e-3 ? 1 : 0;
    for (const Peak& peak : search.peaks().all()) {
      if (!same_log(peak.log_weight, log_weight(graph, peak.values)))
        FAIL("a peak's weight is wrong");
    }
  }
  REQUIRE(below_z > 10);
}

TEST_CASE("the peak search finds a cluster of solutions that local moves do not reach") {
  // With variable 0 at 0, all others are 0. At 1, they obey a triangular system of parity checks,
  // which has one solution too.
  constexpr int n = 120;
  Model problem;
  Random random(1, 0);
  for (int v = 0; v <= n; ++v) problem.add_variable({2});
  for (int v = 1; v <= n; ++v) {
    problem.add_factor({{0, v}, {1, 0, 1, v <= 3 ? 0.0 : 1}});
    if (v <= 3) continue;
    const int a = 1 + random.below(v - 3);
    const int b = a + 1 + random.below(v - 1 - a);
    const double odd = random.below(2);
    const double even = 1 - odd;
    problem.add_factor(
        {{0, a, b, v}, {1, 1, 1, 1, 1, 1, 1, 1, even, odd, odd, even, odd, even, even, odd}});
  }
  const FactorGraph graph = pruned_graph({problem, {}});
  const Conditionals model(graph, {});
  PeakSearch search(model, {.samples = 1, .bytes = 1e5, .work_per_sample = 1e8});
  REQUIRE(same_log(search.search(1e8).log_floor, std::log(2)));
  REQUIRE(search.peaks().all().size() == 2);
}

TEST_CASE("the peak search finds the ground state of a strongly coupled spin glass") {
  FactorGraph graph = pruned_graph({spin_glass(12, 40, 15, 1), {}});
  graph.maximised.assign(480, true);
  std::vector<int> by_columns(480);
  for (int v = 0; v < 480; ++v) by_columns[v] = v % 40 * 12 + v / 40;
  std::vector<int> ground(480, 0);
  maximise_remainder(graph, remainder_plan(graph, by_columns, std::vector(480, false)), ground, {});

  const Conditionals model(graph, {});
  PeakSearch search(model, {.samples = 1, .work_per_sample = 1e9});
  search.search(1e9);
  REQUIRE(same_log(search.peaks().best().log_weight, log_weight(graph, ground)));
}

}  // namespace reckon::testing
