// Walks on data as it comes: missing and extreme values, private nodes, and short budgets.
#include <fmt/format.h>

#include "core/random.hpp"
#include "support/catch.hpp"
#include "support/networks.hpp"

namespace reckon::testing {
namespace {

WalkSummary kite_with(std::vector<std::string> values, WalkOptions options) {
  Network network = kite();
  network.set_attribute("x", std::move(values));
  options.steps = 20000;
  return walk(network, options);
}

TEST_CASE("each column decides whether NA is missing") {
  struct Case {
    std::vector<std::string> values, features;
    double first;
    std::optional<std::vector<std::string>> missing{};
  };
  const std::vector<std::string> answers{"yes", "NA", "no", "null", "NaN", "yes", "None"};
  const std::vector<std::string> codes{"EU", "NA", "AS", "NA", "null", "EU", "EU"};
  const std::vector<Case> cases{
      {answers, {"attr:x=yes"}, 2.0 / 3},
      {answers, {"attr:x=yes", "attr:x=NA"}, 2.0 / 4},
      {answers, {"attr:x=yes"}, 2.0 / 7, {{""}}},
      {codes, {"attr:x=EU"}, 3.0 / 6},
      {codes, {"attr:x=EU"}, 3.0 / 5, {{"NA"}}},
      {{"None", "Zen", "Zen", "None", "NA", "", ""}, {"attr:x=Zen"}, 2.0 / 4},
      {{"e\u0301", "\u00e9", "a", "a", "a", "a", "a"}, {"attr:x=\u00e9"}, 2.0 / 7},
      {{"1", "-99.0", "2", "3", "4", "5", "-99"}, {"attr:x"}, 3, {{"-99"}}}};
  for (const Case& one : cases) {
    WalkOptions options;
    options.features = one.features;
    options.missing = one.missing;
    CAPTURE(one.values[0], one.first);
    CHECK(is_near(kite_with(one.values, options).estimates.at(one.features[0]), one.first));
  }
  WalkOptions options;
  options.features = {"attr:x=yes"};
  CHECK(mentions(kite_with(answers, options).warnings,
                 "4 nodes with the attribute missing, as NA or NaN or None or null"));
}

TEST_CASE("an estimate and its error scale with the values") {
  WalkOptions options;
  options.features = {"attr:x", "degree"};
  const auto scaled = [&](int exponent) {
    std::vector<std::string> values(7);
    for (int v = 0; v < 7; ++v) values[v] = fmt::format("{}e{}", v, exponent);
    return kite_with(values, options);
  };
  const WalkSummary plain = scaled(0);
  for (const int exponent : {-250, 250}) {
    const WalkSummary summary = scaled(exponent);
    CHECK_THAT(summary.estimates.at("attr:x").std_error.value_or(0) / std::pow(10.0, exponent),
               WithinRel(plain.estimates.at("attr:x").std_error.value_or(1), 1e-9));
    CHECK_THAT(summary.ess.value_or(0), WithinRel(plain.ess.value_or(1), 1e-9));
  }
}

TEST_CASE("an interval stays inside the values that its feature takes") {
  WalkOptions options;
  options.features = {"degree", "clustering", "attr:mass"};
  options.steps = 12;
  for (options.run.seed = 0; options.run.seed < 100; ++options.run.seed) {
    options.method = all_walks[options.run.seed % 4];
    const auto estimates = walk(kite(), options).estimates;
    const auto is_inside = [&](const char* feature, double low, double high) {
      return estimates.at(feature).low > low - 1e-12 && estimates.at(feature).high < high + 1e-12;
    };
    CHECK((is_inside("degree", 1, 4) && is_inside("clustering", 0, 1) &&
           is_inside("attr:mass", 0.5, 5)));
  }
}

TEST_CASE("the share above each degree is that of the feature degree>K") {
  WalkOptions options;
  options.features = {"degree-distribution", "degree>2"};
  options.steps = 100000;
  const WalkSummary summary = walk(kite(), options);
  for (const auto& [degree, nodes] : {std::pair(1, 5), {2, 3}, {3, 1}})
    CHECK(is_near(summary.degree_above.at(degree), nodes / 7.0));
  CHECK((summary.degree_above.at(4).value == 0 && summary.degree_above.at(4).high > 0));
  CHECK_THAT(summary.degree_above.at(2).std_error.value_or(0),
             WithinRel(summary.estimates.at("degree>2").std_error.value_or(1), 1e-3));
}

TEST_CASE("a budget in cost ends with the step that reaches it, on any number of threads") {
  WalkOptions options;
  options.budget = 200000.5;
  const WalkSummary plain = walk(barbell(10), options);
  CHECK((plain.stop == Stop::budget && plain.steps == 200000));
  options.rao_blackwell = 0.3;
  options.cost = 1;
  options.run.threads = 1;
  const WalkSummary one = walk(barbell(10), options);
  CHECK((one.stop == Stop::budget && one.cost >= options.budget && one.cost < 200000.5 + 20));
  options.run.threads = 2;
  CHECK(walk(barbell(10), options).estimates.at("degree").low == one.estimates.at("degree").low);
  options.steps = 1000;
  CHECK(walk(barbell(10), options).stop == Stop::steps);

  options.steps.reset();
  options.budget = 20000;
  options.rao_blackwell = 0.002;
  options.cost = 1000;
  for (options.run.seed = 0; options.run.seed < 8; ++options.run.seed)
    CHECK(walk(barbell(10), options).cost < 20000 + 1000 * 20);
}

TEST_CASE("every walk goes round private nodes with the right weights") {
  const Network network = kite();
  WalkOptions options;
  options.features = {"degree", "clustering", "attr:mass"};
  options.start = "1";
  options.steps = 20000;
  for (int i = 0; i < 8; ++i) {
    options.method = all_walks[i % 4];
    options.rao_blackwell = i < 4 ? 0 : 0.5;
    std::multiset<std::string> asked;
    const Crawler open = crawler_of(network, asked);
    const Crawler guarded = [&](const std::string& node) {
      const NodeData data = open(node);
      return node == "0" || node == "4" ? NodeData{.unavailable = "private"} : data;
    };
    // Nodes 1, 2, 3 and 6 are left, and 5 is cut off.
    const WalkSummary summary = crawl(guarded, options);
    CHECK((summary.unavailable == 2 && asked.size() == 6 &&
           mentions(summary.warnings, "No more than 4 such nodes")));
    CHECK(is_near(summary.estimates.at("degree"), (4 + 3 + 3 + 1) / 4.0));
    CHECK(is_near(summary.estimates.at("clustering"), (2.0 / 6 + 2.0 / 3 + 1.0 / 3) / 4));
    CHECK(is_near(summary.estimates.at("attr:mass"), (5 + 2 + 0.5 + 4) / 4));
  }
  CHECK_THAT(
      crawl([](const std::string&) { return NodeData{.unavailable = "gone"}; }, options).failure,
      ContainsSubstring("the start is unavailable"));
}

TEST_CASE("short crawls cover the truth or warn") {
  constexpr int size = 3000;
  constexpr int runs = 100;
  Random random(1, 0);
  std::vector<Network::Edge> edges;
  std::vector<Network::Edge> roads;
  for (Network::Node v = 1; v < size; ++v) {
    for (int links = 1 << random.below(5); links > 0; --links)
      edges.push_back({v, static_cast<Network::Node>(random.below(static_cast<int>(v)))});
    roads.push_back({v, v - 1});
    if (v >= 50 && random.uniform() * size < v / 2.0) roads.push_back({v, v - 50});
  }
  for (const bool is_local : {false, true}) {
    const Network network(size, is_local ? roads : edges);
    WalkOptions options;
    options.queries = size / 10;
    int unwarned = 0;
    int covered = 0;
    for (options.run.seed = 0; options.run.seed < (is_local ? 10 : runs); ++options.run.seed) {
      std::multiset<std::string> asked;
      options.start = std::to_string(random.below(size));
      const WalkSummary summary = crawl(crawler_of(network, asked), options);
      if (!summary.warnings.empty()) continue;
      ++unwarned;
      covered += covers(summary.estimates.at("degree"),
                        2.0 * static_cast<double>(network.edge_count()) / size)
                     ? 1
                     : 0;
    }
    CHECK((is_local ? unwarned == 0 : unwarned >= 0.7 * runs));
    CHECK(covered >= 0.95 * unwarned - 2 * std::sqrt(0.95 * 0.05 * unwarned));
  }
}

}  // namespace
}  // namespace reckon::testing
