#include <set>

#include "reckon/errors.hpp"
#include "sampling/output_analysis.hpp"
#include "support/catch.hpp"
#include "support/networks.hpp"

namespace reckon::testing {

TEST_CASE("the least effective sample size follows its formula") {
  REQUIRE_THAT(least_ess(1, 0.95, 0.05), WithinAbs(4 * 3.841459 / 0.0025, 0.05));
  REQUIRE_THAT(least_ess(2, 0.95, 0.05), WithinAbs(7529.1, 0.05));
  REQUIRE_THAT(least_ess(4, 0.95, 0.05), WithinAbs(8430.6, 0.05));
  REQUIRE_THAT(least_ess(5, 0.95, 0.05), WithinAbs(8604.9, 0.05));
}

TEST_CASE("self-stopped runs cover the truth on a slow graph", "[long]") {
  constexpr int runs = 200;
  const double truth = (5 * 4 + 10 * 9 + 2) / 15.0;
  WalkOptions options;
  options.precision = 0.15;
  options.run.threads = 1;
  for (const int chains : {1, 16}) {
    options.chains = chains;
    int covered = 0;
    for (options.run.seed = 0; options.run.seed < runs; ++options.run.seed) {
      options.method = all_walks[options.run.seed % 4];
      const WalkSummary summary = walk(barbell(5), options);
      REQUIRE((summary.stop == Stop::precision && summary.ess >= summary.min_ess &&
               summary.steps >= 10000));
      covered += covers(summary.estimates.at("degree"), truth) ? 1 : 0;
    }
    REQUIRE_THAT(covered, WithinAbs(0.95 * runs, 3 * std::sqrt(0.95 * 0.05 * runs)));
  }
}

TEST_CASE("chains that have not mixed say so, and their spread still gives an honest interval") {
  WalkOptions options;
  options.steps = 16000;
  const WalkSummary summary = walk(barbell(60), options);
  REQUIRE(mentions(summary.warnings, "chains disagree"));
  REQUIRE(is_near(summary.estimates.at("degree"), (60 * 59 + 120 * 119 + 2) / 180.0));
}

TEST_CASE("a walk takes just its steps and gives the same digits on any number of threads") {
  WalkOptions options;
  options.steps = 1000003;
  options.features = {"degree", "clustering"};
  options.rao_blackwell = 0.3;
  for (const Walk method : all_walks) {
    options.method = method;
    options.run.threads = 1;
    const WalkSummary one = walk(barbell(5), options);
    options.run.threads = 2;
    const WalkSummary two = walk(barbell(5), options);
    REQUIRE((one.steps == 1000003 && one.unique_nodes == 15));
    REQUIRE((one.estimates.at("clustering").low == two.estimates.at("clustering").low &&
             one.ess == two.ess));
  }
}

TEST_CASE("singular covariances give a region of the features that are free") {
  Network network = kite();
  network.set_attribute("side", {"l", "r", "l", "r", "r", "l", "l"});
  network.set_attribute("same", std::vector<std::string>(7, "0.1"));
  WalkOptions options;
  options.features = {"attr:same", "attr:side=l", "attr:side=r", "degree=9", "degree>0", "degree"};
  for (const Walk method : all_walks) {
    options.method = method;
    options.rao_blackwell = method == Walk::mhda ? 1 : 0;
    const WalkSummary summary = walk(network, options);
    REQUIRE(summary.region.value_or(Region()).features ==
            std::vector<std::string>{"attr:side=l", "degree"});
    REQUIRE((summary.stop == Stop::precision && summary.ess >= 7529));
    REQUIRE((summary.estimates.at("attr:same").low == 0.1 &&
             summary.estimates.at("attr:same").high == 0.1));
    REQUIRE((summary.estimates.at("degree=9").value == 0 &&
             covers(summary.estimates.at("degree=9"), 1e-3)));
    REQUIRE((summary.estimates.at("degree>0").value == 1 &&
             covers(summary.estimates.at("degree>0"), 0.999)));
    REQUIRE(is_near(summary.estimates.at("attr:side=r"), 3.0 / 7));
  }
}

TEST_CASE("periodic chains stop with finite errors") {
  Network network = ring(6);
  network.set_attribute("x", {"0", "1", "0", "1", "0", "7"});
  WalkOptions options;
  for (const Walk method : all_walks) {
    options.method = method;
    options.features = {"degree"};
    REQUIRE(covers(walk(network, options).estimates.at("degree"), 2));
    options.features = {"attr:x"};
    REQUIRE(is_near(walk(network, options).estimates.at("attr:x"), 1.5));
  }
}

TEST_CASE("there is no region for more features than batches") {
  WalkOptions options;
  options.features.clear();
  Network network = ring(40);
  std::vector<std::string> values;
  for (int v = 0; v < 40; ++v)
    options.features.push_back("attr:x=" + values.emplace_back(std::to_string(v)));
  network.set_attribute("x", values);
  options.steps = 1600;
  options.chains = 16;
  options.method = Walk::srw;
  const WalkSummary summary = walk(network, options);
  REQUIRE((!summary.region && !summary.ess && !summary.warnings.empty()));
}

TEST_CASE("a mean leaves out the nodes that lack the attribute") {
  Network network = kite();
  network.set_attribute("age", {"1000000010", "", "NA", "1000000020", "1000000060", "", ""});
  WalkOptions options;
  options.features = {"attr:age", "attr:age=1000000020.0"};
  const WalkSummary summary = walk(network, options);
  REQUIRE(is_near(summary.estimates.at("attr:age"), 1000000030));
  REQUIRE(is_near(summary.estimates.at("attr:age=1000000020.0"), 1.0 / 3));
  REQUIRE(mentions(summary.warnings, "leaves out 4 nodes"));
}

TEST_CASE("the largest component is walked, or that of the start") {
  const Network network(6, {{0, 1}, {2, 3}, {3, 4}, {4, 2}, {2, 2}, {3, 2}});
  WalkOptions options;
  const WalkSummary largest = walk(network, options);
  REQUIRE((largest.nodes == 3 && largest.edges == 3 &&
           mentions(largest.warnings, "3 nodes and 1 edge")));
  options.start = "1";
  REQUIRE(walk(network, options).estimates.at("degree").value == 1);
  for (const char* start : {"5", "6"}) {
    options.start = start;
    REQUIRE_THROWS_AS(walk(network, options), UsageError);
  }
}

TEST_CASE("a crawl asks once for each node and finds the same means") {
  const Network network = kite();
  WalkOptions options;
  options.features = {"clustering", "attr:mass", "degree-distribution"};
  options.start = "5";
  options.queries = 1000;
  options.rao_blackwell.reset();
  for (const Walk method : all_walks) {
    std::multiset<std::string> asked;
    options.method = method;
    const WalkSummary summary = crawl(crawler_of(network, asked), options);
    REQUIRE((asked.size() == 7 && summary.queries == 7 && summary.warnings.empty()));
    REQUIRE(is_near(summary.estimates.at("clustering"), 1.0 / 3));
    REQUIRE(is_near(summary.estimates.at("attr:mass"), 16.5 / 7));
    REQUIRE(is_near(summary.degree_distribution.at(4), 1.0 / 7));
  }
}

TEST_CASE("a crawl keeps to its budget, and claims no certainty of what it has not seen") {
  const Network network = ring(1000);
  std::multiset<std::string> asked;
  WalkOptions options;
  options.start = "0";
  options.queries = 100;
  const WalkSummary summary = crawl(crawler_of(network, asked), options);
  REQUIRE((asked.size() == 100 && summary.stop == Stop::queries));
  REQUIRE((summary.estimates.at("degree").value == 2 && !summary.estimates.at("degree").low));
}

TEST_CASE("rounding does not make a constant vary") {
  Network network(4, {{1, 2}, {2, 3}});
  network.set_attribute("x", {"5.3", "0.7", "0.7", "0.7"});
  WalkOptions options;
  options.features = {"attr:x", "degree"};
  options.steps = 2000000;
  const WalkSummary summary = walk(network, options);
  CHECK(summary.estimates.at("attr:x").std_error == 0);
  CHECK(!mentions(summary.warnings, "chains disagree"));
}

TEST_CASE("a feature that varied only in the dropped steps counts as constant") {
  WalkOptions options;
  options.features = {"attr:is_start"};
  options.start = "0";
  options.steps = 4000;
  const Crawler ring_crawler = [](const std::string& name) {
    const int node = std::stoi(name);
    return NodeData{{std::to_string(node - 1), std::to_string(node + 1)},
                    {{"is_start", std::abs(node) < 3 ? "1" : "0"}}};
  };
  CHECK(mentions(crawl(ring_crawler, options).warnings, "at every step"));
}

}  // namespace reckon::testing
