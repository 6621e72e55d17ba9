// `coverage [METHOD] [RUNS]`: how often short crawls give intervals, and how often those hold.
// `clustering [RUNS]`: the error of the clustering. `speed`: what concurrent questions gain.
#include <fmt/format.h>

#include <cmath>
#include <thread>

#include "benchmarks/networks.hpp"
#include "network/stored_nodes.hpp"
#include "system/machine.hpp"
#include "tests/support/networks.hpp"

namespace reckon {
namespace {

std::map<std::string, Walk> walks() {
  return {{"srw", Walk::srw}, {"nbrw", Walk::nbrw}, {"mhrw", Walk::mhrw}, {"mhda", Walk::mhda}};
}

using Shares = std::vector<std::pair<std::string, std::string>>;  // attributes and their values

struct Subject {
  Subject(const Network& whole, const Shares& shares) : network(whole) {
    const StoredNodes stored(network, {});
    nodes.assign(stored.component().begin(), stored.component().end());
    const auto add = [&](const std::string& feature, auto value_at) {
      for (const Node node : nodes) truth[feature] += value_at(node);
      truth[feature] /= static_cast<double>(nodes.size());
    };
    add("degree", [&](Node v) { return static_cast<double>(network.neighbors(v).size()); });
    add("clustering", [&](Node v) { return testing::clustering_of(network, v); });
    for (const auto& share : shares) {
      add(fmt::format("attr:{}={}", share.first, share.second),
          [&](Node v) { return network.attributes().at(share.first)[v] == share.second ? 1 : 0; });
    }
  }

  /// Each from a random start, until it has asked for this share of the nodes.
  [[nodiscard]] std::vector<WalkSummary> crawls(Walk method, double share, std::size_t runs) const {
    std::vector<WalkSummary> summaries(runs);
    parallel_ranges(runs, 1, [&](std::size_t begin, std::size_t end) {
      WalkOptions options;
      options.method = method;
      options.features.clear();
      for (const auto& [feature, value] : truth) options.features.push_back(feature);
      options.queries = std::llround(share * static_cast<double>(nodes.size()));
      for (std::size_t run = begin; run < end; ++run) {
        options.run.seed = run;
        options.start = std::to_string(nodes[Random(1, run).below(static_cast<int>(nodes.size()))]);
        summaries[run] = crawl(testing::crawler_of(network), options);
      }
    });
    return summaries;
  }

  const Network& network;
  std::vector<Node> nodes;
  std::map<std::string, double> truth;
};

// A feature that has an interval has no warning of its own, so it would have none if run alone.
void print_coverage(const std::string& name, const Subject& subject, Walk method,
                    std::size_t runs) {
  for (const double share : {0.01, 0.03, 0.1}) {
    const std::vector<WalkSummary> summaries = subject.crawls(method, share, runs);
    const auto percent = [&](double count) { return 100 * count / static_cast<double>(runs); };
    const auto unwarned = std::ranges::count_if(
        summaries, [](const WalkSummary& summary) { return summary.warnings.empty(); });
    fmt::print("{}, {:g}% of the nodes: {:.1f}% of runs have no warning\n", name, 100 * share,
               percent(static_cast<double>(unwarned)));
    for (const auto& [feature, truth] : subject.truth) {
      double given = 0;
      double covered = 0;
      double real = 0;
      double stated = 0;
      for (const WalkSummary& summary : summaries) {
        const Estimate& estimate = summary.estimates.at(feature);
        if (!estimate.low) continue;
        ++given;
        covered += testing::covers(estimate, truth) ? 1 : 0;
        real += std::pow(estimate.value.value_or(0) - truth, 2);
        stated += std::pow(estimate.std_error.value_or(0), 2);
      }
      if (percent(given) < 15) continue;
      fmt::print(
          "  {:<28}{:>5.1f}% have an interval, {:>5.1f}% of those hold, errors {:.2f} times "
          "the real\n",
          feature, percent(given), 100 * covered / given, std::sqrt(stated / real));
    }
  }
}

void measure_coverage(Walk method, std::size_t runs) {
  struct Public {
    const char* edges;
    const char* attributes = nullptr;
    Shares shares{};
  };
  const std::vector<Public> all{
      {"pubmed_edges.csv.xz",
       "pubmed_nodes.csv.xz",
       {{"topic", "0"}, {"topic", "1"}, {"topic", "2"}}},
      {"pages_edges.csv.xz",
       "pages_nodes.csv.xz",
       {{"page_type", "company"},
        {"page_type", "government"},
        {"page_type", "politician"},
        {"page_type", "tvshow"}}},
      {"NYU9_edges.txt.gz",
       "NYU9_nodes.csv",
       {{"gender", "0"}, {"gender", "1"}, {"gender", "2"}, {"major", "0"}, {"major", "209"}}},
      {"lastfm_edges.csv.xz"},
      {"CA-HepTh.txt.gz"},
      {"as20000102.txt.gz"},
      {"minnesota.mtx"},
      {"polblogs.gml.gz", nullptr, {{"value", "0"}}}};
  for (const Public& one : all) {
    if (const auto network = public_network(one.edges, one.attributes))
      print_coverage(one.edges, {*network, one.shares}, method, runs);
  }
  for (const auto& [size, count] : {std::pair(6000, 3), {12000, 30}, {30000, 6}}) {
    for (const double mixing : {0.002, 0.01, 0.04, 0.15}) {
      print_coverage(
          fmt::format("{} nodes in {} communities, mixing {}", size, count, mixing),
          {testing::communities(size, count, mixing, 1), {{"community", "0"}, {"trait", "1"}}},
          method, runs);
    }
  }
}

void measure_clustering(std::size_t runs) {
  for (const auto& [file, share] :
       {std::pair("lastfm_edges.csv.xz", 0.05), {"pages_edges.csv.xz", 0.03}}) {
    const auto network = public_network(file);
    if (!network) continue;
    const Subject subject(*network, {});
    const double truth = subject.truth.at("clustering");
    double squares = 0;
    for (const WalkSummary& summary : subject.crawls(Walk::nbrw, share, runs))
      squares += std::pow(summary.estimates.at("clustering").value.value_or(NAN) - truth, 2);
    fmt::print("{}, {:g}% of the nodes: {:.3f}, with a root mean square error of {:.4f}\n", file,
               100 * share, truth, std::sqrt(squares / static_cast<double>(runs)));
  }
}

void measure_speed() {
  const Network network = testing::communities(6000, 3, 0.15, 1);
  const Crawler slow = [&](const std::string& node) {
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    return testing::crawler_of(network)(node);
  };
  WalkOptions options;
  options.start = "0";
  options.queries = 500;
  for (const auto& [name, method] : walks()) {
    options.method = method;
    options.concurrent = 1;
    const double alone = crawl(slow, options).seconds;
    options.concurrent = 8;
    const double together = crawl(slow, options).seconds;
    fmt::print("{}: {:.2f} s, and {:.2f} s with 8 at once, {:.1f} times as fast\n", name, alone,
               together, alone / together);
  }
}

}  // namespace
}  // namespace reckon

int main(int argc, char** argv) try {
  using namespace reckon;
  const auto word = [&](int i, const char* usual) {
    return std::string(argc > i ? argv[i] : usual);
  };
  const std::string job = word(1, "coverage");
  if (job == "coverage") {
    measure_coverage(walks().at(word(2, "nbrw")), std::stoul(word(3, "200")));
  } else if (job == "clustering") {
    measure_clustering(std::stoul(word(2, "2000")));
  } else if (job == "speed") {
    measure_speed();
  } else {
    throw std::invalid_argument("name coverage, clustering or speed\n");
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
