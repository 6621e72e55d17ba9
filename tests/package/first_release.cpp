// A program written against release 0.1.0. It must compile and pass as it stands, so do not edit
// it.
#include <boost/graph/grid_graph.hpp>
#include <cmath>
#include <fstream>
#include <iostream>
#include <reckon/boost_graph.hpp>
#include <reckon/reckon.hpp>
#include <utility>

using namespace reckon;

namespace {

int faults = 0;

void check(bool holds, const char* what) {
  if (holds) return;
  std::cout << "wrong: " << what << '\n';
  ++faults;
}

template <class Error, class Call>
bool throws(Call call) {
  try {
    call();
  } catch (const Error&) {
    return true;
  }
  return false;
}

bool counts(const Summary& summary, double z) {
  return summary.status == Status::exact && std::abs(*summary.log10_z - std::log10(z)) < 1e-9;
}

bool covers(const WalkSummary& summary, const std::string& feature, double truth) {
  const Estimate& estimate = summary.estimates.at(feature);
  return std::abs(estimate.value.value() - truth) < 5 * estimate.std_error.value();
}

void count() {
  Model model;
  const int a = model.add_variable({2, "a", {"no", "yes"}, false});
  model.add_factor({{a, model.add_variable({2})}, {1, 2, 3, 4}});
  check(counts(solve(model), 10), "solve");
  check(counts(solve(model, parse_observations("a=yes", model)), 7), "parse_observations");
  const Options options{Task::marginals, Method::exact, Proposal::automatic};
  check(std::abs(solve(model, {{1, 0}}, options).marginals[0][1] - 0.75) < 1e-9, "marginals");
  check(bound(model, {}, {.method = Method::or_tree, .samples = 100}, 3).log10_lower <= 1 + 1e-9,
        "bound");
  check(throws<UsageError>([&] { model.add_factor({{a}, {1}}); }), "UsageError");
}

void read_files() {
  std::ofstream("pair.uai") << "MARKOV 2 2 2 1 2 0 1 4 1 2 3 4\n";
  std::ofstream("pair.uai.evid") << "1 0 1\n";
  const Model model = read_model("pair.uai", {"uai", [](const std::string&) {}});
  check(counts(solve(model, read_evidence("pair.uai.evid", model).at(0)), 7), "read_model");
  std::ofstream("path.txt") << "a b\nb c\n";
  std::ofstream("ages.csv") << "node,age\na,1\nb,2\nc,6\n";
  Network path = read_network("path.txt");
  read_attributes("ages.csv", path);
  check(path.attributes().at("age").at(path.find("c").value()) == "6", "read_attributes");
  check(counts(solve(independent_sets(path)), 5), "independent_sets");
  check(counts(solve(colorings(path, 3)), 12), "colorings");
  check(throws<InputError>([] { read_model("no such file"); }), "InputError");
}

void walk_networks() {
  const Network grid = to_network(boost::grid_graph<2>(boost::array<std::size_t, 2>{3, 4}));
  WalkOptions options;
  options.method = Walk::mhda;
  options.steps = 100000;
  check(covers(walk(grid, options), "degree", 34.0 / 12), "walk");
  options.start = "0";
  const Crawler crawler = [&](const std::string& name) {
    NodeData data;
    for (const Network::Node other : grid.neighbors(grid.find(name).value()))
      data.neighbors.push_back(grid.name(other));
    return data;
  };
  check(covers(crawl(crawler, options), "degree", 34.0 / 12), "crawl");
}

void rank_nodes() {
  Results results{{"a", "b", "c"}};
  RankOptions options;
  options.budget = 60;
  options.trials = 50;
  const Judge later_wins = [](Pair pair) { return pair.a > pair.b; };
  check(rank(results, later_wins, options).nodes.at(0).node == 2, "rank with a judge");
  check(rank(std::as_const(results), options).pcs->value > 0.9, "rank");
  check(simulate({{0.5, 0.95}, {0.05, 0.5}}, options).pcs->value == 1, "simulate");
}

}  // namespace

int faults_in_first_release() {
  count();
  read_files();
  walk_networks();
  rank_nodes();
  return faults;
}
