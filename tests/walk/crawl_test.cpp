// Crawls as real services answer them, and what a short one may claim.
#include <mutex>
#include <thread>

#include "reckon/errors.hpp"
#include "support/catch.hpp"
#include "support/networks.hpp"
#include "system/deadline.hpp"
#include "walk/crawl_doubts.hpp"

namespace reckon::testing {
namespace {

WalkOptions crawling(std::vector<std::string> features, std::uint64_t queries) {
  WalkOptions options;
  options.features = std::move(features);
  options.start = "0";
  options.queries = queries;
  return options;
}

TEST_CASE("concurrent questions change no digit, and none is asked in vain") {
  const Network network = communities(3000, 3, 0.3, 1);
  for (int i = 0; i < 8; ++i) {
    WalkOptions options = crawling({"degree", "clustering", "attr:trait=1"}, 300);
    options.method = all_walks[i % 4];
    if (i == 4) options.rao_blackwell = 0.2;
    if (i == 5) options.rao_blackwell.reset();
    if (i == 6) options.steps = 403;
    if (i == 7) options.burn_in = 10;
    std::multiset<std::string> alone;
    const WalkSummary one = crawl(crawler_of(network, alone), options);
    std::multiset<std::string> together;
    std::mutex mutex;
    int open = 0;
    int most_open = 0;
    const Crawler uneven = [&](const std::string& node) {
      std::unique_lock lock(mutex);
      most_open = std::max(most_open, ++open);
      lock.unlock();
      std::this_thread::sleep_for(std::chrono::microseconds(100 * (1 + std::stoi(node) % 7)));
      lock.lock();
      --open;
      return crawler_of(network, together)(node);
    };
    options.concurrent = 5;
    const WalkSummary five = crawl(uneven, options);
    CAPTURE(i, most_open);
    CHECK((alone == together && five.queries == alone.size() && most_open > 1 && most_open <= 5));
    for (const std::string& feature : options.features) {
      CHECK(one.estimates.at(feature).value == five.estimates.at(feature).value);
      CHECK(one.estimates.at(feature).low == five.estimates.at(feature).low);
    }
    CHECK(one.warnings == five.warnings);
  }
}

TEST_CASE("clustering costs a crawl no query, and each step's estimate is unbiased") {
  const Network network = communities(400, 2, 0.3, 1);
  for (const Walk method : all_walks) {
    WalkOptions options = crawling({"degree"}, 200);
    options.method = method;
    const WalkSummary without = crawl(crawler_of(network), options);
    options.features = {"clustering", "degree"};
    const WalkSummary with = crawl(crawler_of(network), options);
    CHECK((with.steps == without.steps &&
           with.estimates.at("degree").value == without.estimates.at("degree").value));

    // The errors are martingale differences, so their squares sum to the variance of their sum.
    double sum = 0;
    double squares = 0;
    options.trace = [&](const Visit& visit) {
      const double error = visit.values[0] - clustering_of(network, std::stoi(visit.node));
      sum += error;
      squares += error * error;
    };
    for (options.run.seed = 0; options.run.seed < 50; ++options.run.seed)
      crawl(crawler_of(network), options);
    CHECK((squares > 0 && std::abs(sum) < 4 * std::sqrt(squares)));
  }
}

TEST_CASE("free walks lower the error of clustering, and add no bias") {
  // A clique hangs on every fourth node of a network with few triangles.
  Random random(1, 0);
  std::vector<Network::Edge> edges;
  for (Network::Node v = 0; v < 800; ++v) {
    for (int i = 0; i < 2; ++i) edges.push_back({v, static_cast<Network::Node>(random.below(800))});
    for (Network::Node a = 0; a < 4 && v % 4 == 0; ++a) {
      edges.push_back({v, 800 + v + a});
      for (Network::Node b = 0; b < a; ++b) edges.push_back({800 + v + a, 800 + v + b});
    }
  }
  const Network network(1600, std::move(edges));
  double truth = 0;
  for (Network::Node v = 0; v < 1600; ++v) truth += clustering_of(network, v) / 1600;
  constexpr int runs = 150;
  WalkOptions options = crawling({"clustering"}, UINT64_MAX);
  options.steps = 600;
  options.burn_in = 10;
  double gains = 0;
  double shifts = 0;
  double squared_shifts = 0;
  for (options.run.seed = 0; options.run.seed < runs; ++options.run.seed) {
    double above = 0;
    double below = 0;
    options.trace = [&](const Visit& visit) {
      above += visit.weight * visit.values[0];
      below += visit.weight;
    };
    const double value =
        crawl(crawler_of(network), options).estimates.at("clustering").value.value_or(NAN);
    gains += std::pow(above / below - truth, 2) - std::pow(value - truth, 2);
    shifts += value - above / below;
    squared_shifts += std::pow(value - above / below, 2);
  }
  CHECK(gains > 0);
  CHECK(std::abs(shifts) < 4 * std::sqrt(squared_shifts));
}

TEST_CASE("a feature that follows communities gets no interval, while others keep theirs") {
  // The two are alike, so that the degrees do not tell them apart.
  constexpr int size = 20000;
  Random random(1, 0);
  std::vector<Network::Edge> edges;
  std::vector<std::string> side;
  std::vector<std::string> coin;
  for (int v = 0; v < size; ++v) {
    for (int links = 1 + random.below(8); links > 0; --links) {
      const int other = 2 * random.below(size / 2) + (random.uniform() < 0.02 ? v + 1 : v) % 2;
      edges.push_back({static_cast<Network::Node>(v), static_cast<Network::Node>(other)});
    }
    side.push_back(std::to_string(v % 2));
    coin.push_back(std::to_string(random.below(2)));
  }
  Network network(size, std::move(edges));
  network.set_attribute("side", side);
  network.set_attribute("coin", coin);
  WalkOptions options = crawling({"attr:side=1", "attr:coin=1"}, 800);
  int separated = 0;
  for (options.run.seed = 0; options.run.seed < 10; ++options.run.seed) {
    const WalkSummary summary = crawl(crawler_of(network), options);
    const Estimate& slow = summary.estimates.at("attr:side=1");
    CHECK((slow.value && !slow.low && !slow.std_error && !summary.region));
    if (!summary.estimates.at("attr:coin=1").low) continue;
    ++separated;
    CHECK(mentions(summary.warnings, "'attr:side=1' changes too slowly"));
    CHECK(is_near(summary.estimates.at("attr:coin=1"), 0.5));
  }
  CHECK(separated >= 5);
  options.queries = size / 2;
  CHECK(is_near(crawl(crawler_of(network), options).estimates.at("attr:side=1"), 0.5));
}

TEST_CASE("a crawl that has seen few regions gives no interval, with any number of chains") {
  const Network network = communities(12000, 30, 0.015, 1);
  WalkOptions options = crawling({"degree", "degree-distribution"}, 900);
  for (const int chains : {1, 3, 8}) {
    options.chains = chains;
    const WalkSummary summary = crawl(crawler_of(network), options);
    CHECK(mentions(summary.warnings, "too few separate regions"));
    CHECK((!summary.estimates.at("degree").low && !summary.degree_distribution.at(7).low));
  }
}

TEST_CASE("tracks stay evenly spaced as they are thinned") {
  Tracks tracks(3);
  for (Node step = 0; step < 3 * 100000 + 1; ++step) tracks.add(step);
  const std::vector<Node> nodes = tracks.nodes();
  const std::size_t length = nodes.size() / 3;
  REQUIRE((tracks.shape().chains == 9 && nodes.size() == 9 * tracks.shape().length));
  REQUIRE((nodes.size() <= Observer::first_steps && nodes.back() > 3 * 99900));
  std::vector<Node> even;
  for (Node i = 0; i < nodes.size(); ++i) even.push_back(i / length + i % length * nodes[1]);
  CHECK(nodes == even);
}

TEST_CASE("means among a subgroup, on a file and in a crawl") {
  Network network = kite();
  network.set_attribute("side", {"l", "r", "l", "NA", "r", "l", ""});
  network.set_attribute("age", {"10", "old", "", "1", "1", "30", "1"});
  WalkOptions options;
  options.features = {"degree", "clustering", "attr:age", "degree-distribution"};
  options.among = "attr:side=l";
  options.start = "1";
  options.steps = 20000;
  for (int i = 0; i < 16; ++i) {
    options.method = all_walks[i % 4];
    options.rao_blackwell = i / 4 % 2 * 0.5;
    const WalkSummary summary =
        i < 8 ? walk(network, options) : crawl(crawler_of(network), options);
    CHECK(is_near(summary.estimates.at("degree"), (2 + 3 + 1) / 3.0));
    CHECK(is_near(summary.estimates.at("clustering"), (1 + 2.0 / 3) / 3));
    CHECK(is_near(summary.estimates.at("attr:age"), 20));
    CHECK((is_near(summary.degree_distribution.at(3), 1.0 / 3) &&
           !summary.degree_distribution.contains(4)));
    CHECK(mentions(summary.warnings, "leaves out 1 node"));
  }
  options.among = "degree>9";
  CHECK_THROWS_WITH(walk(network, options), ContainsSubstring("no node of the component"));
  CHECK(!crawl(crawler_of(network), options).estimates.at("degree").value);
  options.among = "attr:side";
  CHECK_THROWS_AS(walk(network, options), UsageError);
}

TEST_CASE("a rare subgroup is worth only its own visits") {
  Network network = communities(4000, 2, 0.5, 1);
  std::vector<std::string> rare(4000, "0");
  for (int v = 0; v < 4000; v += 101) rare[v] = "1";
  network.set_attribute("rare", rare);
  WalkOptions options;
  options.among = "attr:rare=1";
  options.steps = 5000;
  const WalkSummary summary = walk(network, options);
  CHECK((summary.ess < 100 && !summary.warnings.empty()));
  options.start = "0";
  options.steps = 2000;
  const WalkSummary crawled = crawl(crawler_of(network), options);
  CHECK((!crawled.estimates.at("degree").low && mentions(crawled.warnings, "rests on only")));
}

TEST_CASE("each start gets its chains") {
  const Network network = ring(1000);
  WalkOptions options = crawling({"degree"}, 100);
  options.starts = {"300", "600", "0"};
  std::multiset<std::string> firsts;
  options.trace = [&](const Visit& visit) {
    if (visit.step == 0) firsts.insert(visit.node);
  };
  crawl(crawler_of(network), options);
  CHECK((firsts.size() == 9 && firsts.count("0") == 3 && firsts.count("600") == 3));

  firsts.clear();
  const Crawler guarded = [&](const std::string& node) {
    return node == "0" ? NodeData{.unavailable = "private"} : crawler_of(network)(node);
  };
  CHECK(mentions(crawl(guarded, options).warnings, "a start is unavailable ('0': 'private')"));
  CHECK((firsts.size() == 9 && firsts.count("300") == 5));

  firsts.clear();
  options.queries.reset();
  options.steps = 9;
  walk(network, options);
  CHECK(firsts.size() == 3);
  options.chains = 2;
  CHECK_THROWS_WITH(walk(network, options), ContainsSubstring("a chain for each start"));
}

TEST_CASE("starts that no path joins give no estimate") {
  const Network network(7, {{0, 1}, {1, 2}, {2, 0}, {2, 3}, {4, 5}, {5, 6}});
  WalkOptions options;
  options.starts = {"0", "6"};
  CHECK_THROWS_WITH(walk(network, options), ContainsSubstring("no path joins"));
  const WalkSummary summary = crawl(crawler_of(network), options);
  CHECK_THAT(summary.failure, ContainsSubstring("no path joins"));
  CHECK(!summary.estimates.at("degree").value);
}

TEST_CASE("a rate limit is waited out, and costs no query") {
  const Network network = kite();
  WalkOptions options = crawling({"degree"}, 7);
  options.steps = 1000;
  const WalkSummary plain = crawl(crawler_of(network), options);
  int calls = 0;
  Deadline limit(0, nullptr);
  const Crawler limited = [&](const std::string& node) {
    CHECK(limit.expired());
    if (++calls % 4 != 0) return crawler_of(network)(node);
    limit = {0.05, nullptr};
    return NodeData{.retry_after = 0.05};
  };
  const WalkSummary summary = crawl(limited, options);
  CHECK((calls == 9 && summary.queries == 7 &&
         summary.estimates.at("degree").low == plain.estimates.at("degree").low));

  const auto always = [&](double seconds) {
    return crawl([=](const std::string&) { return NodeData{.retry_after = seconds}; }, options);
  };
  CHECK_THAT(always(-1).failure, ContainsSubstring("0 seconds or more"));
  options.run.seconds = 0.1;
  CHECK(always(1e9).stop == Stop::time);
}

TEST_CASE("edges that are plainly not mutual stop a crawl, and a few get a warning") {
  const Network network = communities(3000, 3, 0.3, 1);
  const auto without_one_in = [&](int period) {
    const Crawler crawler = [&](const std::string& node) {
      NodeData data = crawler_of(network)(node);
      std::erase_if(data.neighbors, [&](const std::string& other) {
        return Random(std::stoi(node), std::stoi(other)).below(period) == 0;
      });
      return data;
    };
    return crawl(crawler, crawling({"degree"}, 1000));
  };
  const WalkSummary directed = without_one_in(4);
  CHECK_THAT(directed.failure, ContainsSubstring("edges are not mutual"));
  CHECK((directed.stop == Stop::failed && !directed.estimates.at("degree").value &&
         directed.queries < 200));
  const WalkSummary changing = without_one_in(200);
  CHECK((changing.stop == Stop::queries && mentions(changing.warnings, "edges are not mutual")));

  const std::map<std::string, NodeData> trap{{"0", {{"1"}}}, {"1", {{"2"}}}, {"2", {{"1"}}}};
  const WalkSummary trapped =
      crawl([&](const std::string& name) { return trap.at(name); }, crawling({"degree"}, 1000));
  CHECK_THAT(trapped.failure, ContainsSubstring("'0' lists '1', which does not list it"));
  CHECK(!trapped.estimates.at("degree").value);
}

}  // namespace
}  // namespace reckon::testing
