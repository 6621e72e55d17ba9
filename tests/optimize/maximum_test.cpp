// Each engine for the likeliest assignment alone, since elimination would answer a small model
// first.
#include "optimize/branch_and_bound.hpp"
#include "optimize/cost_shifting.hpp"
#include "optimize/local_search.hpp"
#include "optimize/maximise.hpp"
#include "optimize/query_bound.hpp"
#include "optimize/query_search.hpp"
#include "structure/narrow_remainder.hpp"
#include "support/assignments.hpp"
#include "support/catch.hpp"

namespace reckon::testing {
namespace {

// Calls `test` with graphs in which this share of the variables is maximised.
template <class Test>
void for_graphs(int count, double maximised_share, Test test) {
  for (int seed = 0; seed < count; ++seed) {
    CAPTURE(seed);
    FactorGraph graph = pruned_graph(random_problem(seed, {.variables = 9,
                                                           .factors = 22,
                                                           .zero_share = 0.04 * (seed % 4),
                                                           .log10_range = seed % 7 == 0 ? 200.0 : 1,
                                                           .logical = seed % 5 == 0}));
    if (graph.variable_count() < 2) continue;
    Random random(seed, 1);
    for (int v = 0; v < graph.variable_count(); ++v)
      graph.maximised.push_back(random.uniform() < maximised_share);
    graph.maximised.front() = true;
    graph.maximised.back() = maximised_share == 1;
    test(graph, QueryTruth(graph), random);
  }
}

void require_sound(const Incumbent& found, const QueryTruth& truth) {
  if (found.has_weight()) REQUIRE(same_log(found.log_weight, truth.at(found.values)));
  REQUIRE(found.log_ceiling >= truth.best() - 1e-9);
}

void require_best(const Incumbent& found, const QueryTruth& truth) {
  require_sound(found, truth);
  REQUIRE(same_log(found.log_weight, truth.best()));
}

// A chain of ternary factors that holds if any of its variables is 1, as in a noisy-OR network.
void add_clause(FactorGraph& graph, const std::vector<int>& variables) {
  for (std::size_t i = 0; i < variables.size(); ++i) {
    const int link = graph.variable_count();
    graph.sizes.push_back(2);
    if (i == 0) {
      graph.factors.push_back({{variables[i], link}, {0, log_zero, log_zero, 0}});
    } else {
      graph.factors.push_back(
          {{variables[i], link - 1, link}, {0, log_zero, log_zero, 0, log_zero, 0, log_zero, 0}});
    }
  }
  graph.factors.push_back({{graph.variable_count() - 1}, {log_zero, 0}});
}

}  // namespace

TEST_CASE("elimination with any cutset finds the likeliest assignment") {
  for_graphs(200, 1, [](const FactorGraph& graph, const QueryTruth& truth, Random& random) {
    const std::vector<double> prices(graph.sizes.size(), 1);
    const auto [in_cutset, position] =
        narrow_remainder(graph, PrimalGraph(graph), 4 << random.below(8), prices, random, {});
    Incumbent found;
    maximise(graph, remainder_plan(graph, position, in_cutset), found, {});
    require_best(found, truth);
    REQUIRE(found.is_proved());
  });
}

TEST_CASE("cost shifting keeps its bound, every weight that matters, and a best assignment") {
  int masked = 0;
  for_graphs(400, 1, [&](FactorGraph graph, const QueryTruth& truth, Random& random) {
    CostShifting shifting(graph);
    Incumbent found;
    for (int passes = 1 << random.below(10); passes > 0 && !found.is_proved(); --passes) {
      shifting.tighten(found, {});
      const std::vector<int> values = shifting.decode();
      found.offer(values, log_weight(graph, values));
    }
    require_sound(found, truth);
    if (found.is_proved()) return require_best(found, truth);
    const FactorGraph shifted = shifting.shifted();
    for_assignments(graph.sizes, [&](const std::vector<int>& values) {
      const double log = log_weight(shifted, values);
      const bool is_right = log == log_zero ? truth.at(values) <= found.log_weight
                                            : std::abs(log - truth.at(values)) < 1e-9;
      if (!is_right) FAIL("a weight has changed");
    });
    for (LogFactor& mask : shifting.needless_values(found, {})) {
      graph.factors.push_back(std::move(mask));
      ++masked;
    }
    REQUIRE(same_log(QueryTruth(graph).best(), truth.best()));
    if (found.has_weight()) REQUIRE(log_weight(graph, found.values) != log_zero);
  });
  REQUIRE(masked > 50);
}

// It takes about 60 passes, and over 500 without momentum.
TEST_CASE("cost shifting reaches a tight bound along long chains") {
  constexpr int causes = 100;
  Random random(1, 0);
  FactorGraph graph{std::vector(causes, 2), {}};
  for (int v = 0; v < causes; ++v) graph.factors.push_back({{v}, {0, v == 40 ? -1.0 : -2.0}});
  for (int clause = 0; clause < 3; ++clause) {
    std::vector<int> order;
    for (int v = 0; v < causes; ++v) order.insert(order.begin() + random.below(v + 1), v);
    add_clause(graph, order);
  }
  CostShifting shifting(graph);
  Incumbent found;
  for (int pass = 0; pass < 100; ++pass) shifting.tighten(found, {});
  CHECK_THAT(found.log_ceiling, WithinAbs(-1, 1e-6));
}

TEST_CASE("branch and bound proves the best with mini-buckets and a cache of any size") {
  int cut_short = 0;
  for_graphs(400, 1, [&](const FactorGraph& graph, const QueryTruth& truth, Random& random) {
    const PrimalGraph primal(graph);
    const PseudoTree tree(primal, min_fill_order(primal, random), {});
    SearchLimits limits{std::pow(10, random.below(6)), 1e3, std::pow(10, 5 + random.below(2))};
    Incumbent found;
    branch_and_bound(graph, tree, limits, found, {});
    require_sound(found, truth);
    cut_short += found.is_proved() ? 0 : 1;
    limits.search_work = 1e8;
    if (random.below(2) == 0) found = {};
    branch_and_bound(graph, tree, limits, found, {});
    require_best(found, truth);
    REQUIRE(found.is_proved());
  });
  REQUIRE(cut_short > 50);
}

TEST_CASE("local search finds the best assignment of a small graph") {
  for_graphs(100, 1, [](const FactorGraph& graph, const QueryTruth& truth, Random& /*random*/) {
    LocalSearch search(graph, {.samples = 1});
    Incumbent found;
    search.explore(found, 5e7);
    require_best(found, truth);
  });
}

TEST_CASE("the sum over the other variables is right after any change, and with little memory") {
  for_graphs(150, 0.4, [](const FactorGraph& graph, const QueryTruth& truth, Random& random) {
    QuerySum sum(graph, random.below(2) == 0 ? 2e3 : 1e9, {.samples = 1});
    sum.plan(1e7);
    if (sum.price() == infinity) return;
    std::vector<int> values(graph.sizes.size(), 0);
    for (int change = 0; change < 20; ++change) {
      const int v = random.below(graph.variable_count());
      values[v] = random.below(graph.sizes[v]);
      REQUIRE(same_log(sum.log_weight(values), truth.at(values)));
    }
  });
}

TEST_CASE("branch and bound proves the best query, and keeps its bound when it pauses") {
  for_graphs(200, 0.5, [](const FactorGraph& graph, const QueryTruth& truth, Random& random) {
    QueryBound bound(graph, min_fill_order(PrimalGraph(graph), random));
    Incumbent found;
    while (!found.is_proved()) {
      bound.search(found, 1, {});
      require_sound(found, truth);
    }
    require_best(found, truth);
  });
}

TEST_CASE("the search over a query finds its best assignment in a small graph", "[long]") {
  for_graphs(60, 0.5, [](const FactorGraph& graph, const QueryTruth& truth, Random& /*random*/) {
    const Budget budget{.samples = 1};
    QuerySearch search(graph, budget);
    Incumbent found;
    search.begin(found);
    search.explore(found, 2e8);
    require_best(found, truth);
  });
}

}  // namespace reckon::testing
