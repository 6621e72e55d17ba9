#include "logic/sat_solver.hpp"
#include "proposal/messages.hpp"
#include "proposal/sample_search.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {
namespace {

PseudoTree tree_for(const FactorGraph& graph) {
  const PrimalGraph primal(graph);
  Random random(1, 0);
  return {primal, min_fill_order(primal, random)};
}

double log_product(const Messages& messages, const std::vector<int>& values) {
  double log = messages.log_constant;
  for (const auto& tables : messages.tables) {
    for (const LogTable& table : tables) {
      std::size_t index = 0;
      for (const Axis& axis : table.shape) index = index * axis.size + values[axis.variable];
      log += table.logs[index];
    }
  }
  return log;
}

}  // namespace

TEST_CASE("the messages' tables multiply to the model and weighted mini-buckets bound Z") {
  int loose = 0;
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    const Recipe recipe{
        .variables = 7, .factors = 18, .zero_share = 0.1, .log10_range = seed % 4 == 0 ? 150.0 : 1};
    const FactorGraph graph = pruned_graph(random_problem(seed, recipe));
    const double log_z = brute_force(graph).log_z;
    const PseudoTree tree = tree_for(graph);
    const MiniBuckets buckets(graph, tree, {.variables = 2.0 + seed % 2});
    for (const bool weighted : {false, true}) {
      const Messages messages =
          pass_messages(graph, tree, buckets, std::vector(graph.sizes.size(), true),
                        {weighted, 1 + seed % 6}, {});
      REQUIRE(messages.log_upper_bound >= log_z - 1e-9);
      loose += weighted && messages.log_upper_bound > log_z + 1e-6 ? 1 : 0;
      bool agrees = true;
      for_assignments(graph.sizes, [&](const std::vector<int>& values) {
        const double expected = log_weight(graph, values);
        const double found = log_product(messages, values);
        agrees = agrees && (found == expected || std::abs(found - expected) < 1e-8);
      });
      REQUIRE(agrees);
    }
  }
  REQUIRE(loose > 30);
}

TEST_CASE("moment matching and larger mini-buckets tighten the bound until it is Z") {
  const FactorGraph graph = pruned_graph({spin_glass(4, 4, 2, 1), {}});
  const PseudoTree tree = tree_for(graph);
  const auto bound = [&](double ibound, int iterations) {
    return pass_messages(graph, tree, {graph, tree, {ibound}}, std::vector(16, false),
                         {true, iterations}, {})
        .log_upper_bound;
  };
  REQUIRE(bound(2, 10) < bound(2, 1));
  REQUIRE(bound(4, 10) < bound(2, 10));
  REQUIRE(same_log(bound(tree.induced_width() + 1, 1), brute_force(graph).log_z));
}

// Near the threshold of colourability, many values are dead ends that only the SAT solver settles.
TEST_CASE("SampleSearch keeps just the values that extend to a solution") {
  int dead_ends = 0;
  for (int seed = 0; seed < 12; ++seed) {
    Random random(seed, 0);
    std::vector<std::pair<int, int>> edges;
    while (edges.size() < 130) {
      const std::pair edge(random.below(60), random.below(60));
      if (edge.first % 3 != edge.second % 3) edges.push_back(edge);
    }
    const FactorGraph graph = pruned_graph({colourings(60, edges, 3), {}});
    const PseudoTree tree = tree_for(graph);
    const Clauses clauses(graph, {});
    SatSolver reference(clauses.boolean_count(), clauses.all(), {});
    SampleSearch search(clauses, find_witness(clauses, {}).value());
    for (int sample = 0; sample < 10; ++sample) {
      search.restart();
      Clause path;
      for (auto v = tree.order.rbegin(); v != tree.order.rend(); ++v) {
        const std::span<const int> live = search.live_values(*v, {});
        path.emplace_back();
        for (int x = 0; x < 3; ++x) {
          path.back() = clauses.literal(*v, x);
          REQUIRE((std::ranges::count(live, x) == 1) ==
                  (reference.solve({}, infinity, path) == Verdict::possible));
        }
        dead_ends += 3 - static_cast<int>(live.size());
        const int chosen = live[random.below(static_cast<int>(live.size()))];
        search.choose(*v, chosen);
        path.back() = clauses.literal(*v, chosen);
      }
    }
  }
  REQUIRE(dead_ends > 1000);
}

}  // namespace reckon::testing
