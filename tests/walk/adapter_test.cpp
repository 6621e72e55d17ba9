#include <bit>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/compressed_sparse_row_graph.hpp>
#include <boost/graph/grid_graph.hpp>
#include <numeric>

#include "reckon/adapter.hpp"
#include "reckon/boost_graph.hpp"
#include "reckon/errors.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"
#include "support/networks.hpp"

namespace reckon::testing {
namespace {

// Lists in any order, which need not be sound.
struct Lists {
  using State = int;
  std::vector<std::vector<int>> around;

  [[nodiscard]] std::size_t degree(int v) const { return around[v].size(); }
  [[nodiscard]] int neighbor(int v, std::size_t index) const { return around[v].at(index); }
};

struct WeightedLists : Lists {
  std::vector<double> weights;
  [[nodiscard]] double weight(int v) const { return weights[v]; }
};

Lists shuffled_kite() { return {{{2, 1}, {3, 6, 0, 2}, {1, 3, 0}, {4, 2, 1}, {5, 3}, {4}, {1}}}; }

// Sixty coins, each showing heads with these odds.
struct Coins {
  using State = std::uint64_t;
  double odds = 1;

  static std::size_t degree(State /*heads*/) { return 60; }
  static State neighbor(State heads, std::size_t coin) {
    return heads ^ State { 1 } << coin;
  }
  [[nodiscard]] double weight(State heads) const { return std::pow(odds, std::popcount(heads)); }
};

double heads_in(std::uint64_t state) { return std::popcount(state); }

void require_near(const Estimate& estimate, double truth, double largest_error) {
  REQUIRE(estimate.std_error.value() < largest_error);
  REQUIRE_THAT(estimate.value.value(), WithinAbs(truth, 4.5 * estimate.std_error.value()));
}

}  // namespace

TEST_CASE("Boost.Graph graphs of any kind become networks") {
  const Network grid = to_network(boost::grid_graph<2>(boost::array<std::size_t, 2>{3, 4}));
  REQUIRE((grid.node_count() == 12 && grid.edge_count() == 17));
  const Estimate degree = walk(grid).estimates.at("degree");
  REQUIRE_THAT(degree.value.value_or(0), WithinAbs(34.0 / 12, 4.5 * degree.std_error.value_or(0)));

  boost::adjacency_list<boost::vecS, boost::listS, boost::directedS> graph;
  const std::array nodes{add_vertex(graph), add_vertex(graph), add_vertex(graph)};
  for (const auto& [from, to] : {std::pair(0, 2), {2, 0}, {2, 1}, {1, 1}})
    add_edge(nodes[from], nodes[to], graph);
  REQUIRE(std::ranges::equal(to_network(graph).neighbors(2), std::array{0U, 1U}));
}

TEST_CASE("colourings and independent sets of a ring have their closed forms") {
  const auto count = [](const Model& model) {
    return std::pow(10.0, solve(model).log10_z.value_or(-400));
  };
  REQUIRE_THAT(count(colorings(ring(9), 4)), WithinRel(std::pow(3, 9) - 3, 1e-9));
  REQUIRE(count(colorings(ring(9), 2)) == 0);
  REQUIRE_THAT(count(independent_sets(ring(10))), WithinRel(123, 1e-9));  // a Lucas number
  REQUIRE_THAT(count(colorings(Network(3, {{0, 1}}), 3)), WithinRel(18, 1e-9));
}

TEST_CASE("each walk finds the means of a user's space, with and without weights") {
  const WeightedLists weighted{shuffled_kite(), {1, 5, 2, 0.5, 3, 1, 4}};
  const Measures<int> number{{"number", [](int v) { return v; }}};
  WalkOptions options;
  options.steps = 400000;
  options.features = {"degree", "degree=1", "degree>2"};
  for (const Walk method : all_walks) {
    CAPTURE(method);
    options.method = method;
    const WalkSummary plain = walk_space(shuffled_kite(), {5}, number, options);
    REQUIRE((plain.steps == 400000 && plain.warnings.empty()));
    require_near(plain.estimates.at("number"), 3, 0.02);
    require_near(plain.estimates.at("degree"), 16.0 / 7, 0.01);
    require_near(plain.estimates.at("degree=1"), 2.0 / 7, 0.01);
    require_near(plain.estimates.at("degree>2"), 3.0 / 7, 0.01);
    require_near(walk_space(weighted, {5, 0}, number, options).estimates.at("number"), 51.5 / 16.5,
                 0.03);
  }
}

TEST_CASE("the walks that avoid going back do so on a user's space") {
  Lists circle;
  for (int v = 0; v < 50; ++v) circle.around.push_back({(v + 1) % 50, (v + 49) % 50});
  for (std::size_t v = 0; v < 50; v += 3) std::ranges::reverse(circle.around[v]);
  WalkOptions options;
  options.steps = 500;
  options.chains = 1;
  options.burn_in = 0;
  for (const Walk method : {Walk::nbrw, Walk::mhda}) {
    options.method = method;
    const WalkSummary laps = walk_space(circle, {7}, {{"v", [](int v) { return v; }}}, options);
    REQUIRE_THAT(laps.estimates.at("v").value.value(), WithinAbs(24.5, 1e-9));
  }
}

TEST_CASE("a space of 2^60 states is walked to the same digits on one thread and on two") {
  WalkOptions options;
  options.method = Walk::mhda;
  options.features = {};
  std::vector<double> values;
  for (const int threads : {1, 2}) {
    options.run.threads = threads;
    const WalkSummary summary = walk_space(Coins{3}, {0}, {{"heads", heads_in}}, options);
    REQUIRE(summary.stop == Stop::precision);
    require_near(summary.estimates.at("heads"), 45, 0.1);
    values.push_back(summary.estimates.at("heads").value.value());
  }
  REQUIRE(values[0] == values[1]);
}

TEST_CASE("a re-weighted walk says when a few steps carry a space's weight") {
  WalkOptions options;
  options.steps = 100000;
  REQUIRE(mentions(walk_space(Coins{3}, {0}, {{"heads", heads_in}}, options).warnings, "carry"));
  REQUIRE(!mentions(walk_space(Coins{1.1}, {0}, {{"heads", heads_in}}, options).warnings, "carry"));
  REQUIRE_THROWS_AS(walk_space(Coins{1000}, {0}, {}, options), UsageError);
}

TEST_CASE("a space that breaks its rules, or an option that needs a network, is refused") {
  REQUIRE_THROWS_AS(walk_space(Lists{{{1}, {2}, {0}}}, {0}), UsageError);
  REQUIRE_THROWS_AS(walk_space(Lists{{{1, 1}, {0, 0}}}, {0}), UsageError);
  REQUIRE_THROWS_AS(walk_space(Lists{{{}}}, {0}), UsageError);
  REQUIRE_THROWS_AS(walk_space(shuffled_kite(), {}), UsageError);
  for (const std::vector<double>& weights : {std::vector{0.0, 1.0}, {1, -1}, {1, NAN}})
    REQUIRE_THROWS_AS(walk_space(WeightedLists{{{{1}, {0}}}, weights}, {0}), UsageError);
  REQUIRE_THROWS_AS(walk_space(shuffled_kite(), {0}, {{"x", [](int v) { return 1.0 / (v - 3); }}}),
                    UsageError);
  REQUIRE_THROWS_AS(walk_space(shuffled_kite(), {0}, {{"degree", [](int v) { return v; }}}),
                    UsageError);
  WalkOptions options;
  options.features = {"clustering"};
  REQUIRE_THROWS_AS(walk_space(shuffled_kite(), {0}, {}, options), UsageError);
  options = {};
  options.rao_blackwell = std::nullopt;
  REQUIRE_THROWS_AS(walk_space(shuffled_kite(), {0}, {}, options), UsageError);
  REQUIRE_THROWS_AS(walk_space(Lists{{{1}, {0}}}, {0},
                               {{"x", [](int v) { return std::vector<double>(1).at(v); }}}),
                    std::out_of_range);
}

TEST_CASE("Boost.Graph graphs are walked in place") {
  const boost::grid_graph<2> grid(boost::array<std::size_t, 2>{3, 4});
  const WalkSummary on_grid = walk_space(BoostGraphSpace(grid), {vertex(0, grid)},
                                         {{"row", [](const auto& cell) { return cell[1]; }}});
  require_near(on_grid.estimates.at("degree"), 34.0 / 12, 0.02);
  require_near(on_grid.estimates.at("row"), 1.5, 0.03);

  boost::adjacency_list<boost::listS, boost::listS, boost::undirectedS> star;
  auto* const hub = add_vertex(star);
  for (int leaf = 0; leaf < 4; ++leaf) add_edge(hub, add_vertex(star), star);
  add_edge(vertex(1, star), vertex(2, star), star);
  require_near(walk_space(BoostGraphSpace(star), {hub}).estimates.at("degree"), 2, 0.02);
}

TEST_CASE("a Boost.Graph graph that would bias a walk is refused") {
  using Arcs = std::vector<std::pair<int, int>>;
  const auto check_undirected = [](const Arcs& edges) {
    const boost::adjacency_list<boost::vecS, boost::vecS, boost::undirectedS> graph(edges.begin(),
                                                                                    edges.end(), 3);
    return BoostGraphSpace(graph).degree(1);
  };
  REQUIRE(check_undirected({{0, 1}, {1, 2}}) == 2);
  REQUIRE_THROWS_AS(check_undirected({{0, 1}, {1, 0}}), UsageError);
  REQUIRE_THROWS_AS(check_undirected({{0, 1}, {2, 2}}), UsageError);
  const auto check_directed = [](const Arcs& arcs) {
    const boost::compressed_sparse_row_graph<> graph(boost::edges_are_sorted, arcs.begin(),
                                                     arcs.end(), 3);
    return BoostGraphSpace(graph).neighbor(1, 1);
  };
  REQUIRE(check_directed({{0, 1}, {1, 0}, {1, 2}, {2, 1}}) == 2);
  REQUIRE_THROWS_AS(check_directed({{0, 1}, {1, 0}, {1, 2}}), UsageError);
}

}  // namespace reckon::testing
