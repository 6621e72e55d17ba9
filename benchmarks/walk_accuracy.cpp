// `coverage [RUNS]`: how often the 95% intervals and region of a self-stopped run hold the truth.
// `savings`: the steps that NBRW and MHDA save at equal error in the degree distribution.
#include <fmt/format.h>

#include <array>
#include <cmath>
#include <numeric>

#include "benchmarks/networks.hpp"
#include "core/random.hpp"
#include "network/stored_nodes.hpp"
#include "system/machine.hpp"

namespace reckon {
namespace {

constexpr std::array<std::pair<const char*, Walk>, 4> walks{
    {{"srw", Walk::srw}, {"nbrw", Walk::nbrw}, {"mhrw", Walk::mhrw}, {"mhda", Walk::mhda}}};

// Eight communities of 50 nodes in a row, each denser than the last, with one edge between each
// two.
Network chain_of_communities() {
  constexpr Node size = 50;
  Random random(1, 0);
  std::vector<Network::Edge> edges;
  for (Node v = 1; v < 8 * size; ++v) {
    edges.push_back({v - 1, v});
    for (Node other = v - v % size; other < v; ++other) {
      const Node community = v / size;
      if (random.uniform() < 0.04 + 0.02 * community) edges.push_back({other, v});
    }
  }
  return {std::size_t{8} * size, std::move(edges)};
}

// By feature, its value at every node of the component.
std::vector<std::vector<double>> census(const Network& network, const WalkOptions& options) {
  StoredNodes nodes(network, options);
  std::vector<int> degrees;
  for (const Node node : nodes.component())
    degrees.push_back(static_cast<int>(nodes.neighbors(node).size()));
  std::vector values(options.features.size(), std::vector<double>(degrees.size()));
  for (std::size_t f = 0; f < values.size(); ++f)
    nodes.values(f, nodes.component(), degrees.data(), values[f].data());
  return values;
}

std::vector<WalkSummary> repeat(const Network& network, const WalkOptions& options,
                                std::size_t runs) {
  std::vector<WalkSummary> summaries(runs);
  parallel_ranges(runs, 1, [&](std::size_t begin, std::size_t end) {
    WalkOptions own = options;
    own.run.threads = 1;
    for (own.run.seed = begin; own.run.seed < end; ++own.run.seed)
      summaries[own.run.seed] = walk(network, own);
  });
  return summaries;
}

bool holds(const Region& region, double x, double y) {
  const auto& c = region.covariance;
  return c[1][1] * x * x - 2 * c[0][1] * x * y + c[0][0] * y * y <=
         region.radius_squared * (c[0][0] * c[1][1] - c[0][1] * c[0][1]);
}

void coverage(const char* name, const Network& network, WalkOptions options, int runs) {
  options.features = {"degree", "clustering"};
  std::vector<double> truth;
  for (const auto& values : census(network, options)) {
    truth.push_back(std::reduce(values.begin(), values.end()) / static_cast<double>(values.size()));
  }
  for (const auto& [label, method] : walks) {
    options.method = method;
    std::array<double, 3> covered{};
    double steps = 0;
    for (const WalkSummary& summary : repeat(network, options, runs)) {
      std::array<double, 2> errors{};
      for (int f = 0; f < 2; ++f) {
        const Estimate& estimate = summary.estimates.at(options.features[f]);
        covered[f] += estimate.low <= truth[f] && truth[f] <= estimate.high ? 100.0 / runs : 0;
        errors[f] = estimate.value.value_or(NAN) - truth[f];
      }
      covered[2] +=
          summary.region && holds(*summary.region, errors[0], errors[1]) ? 100.0 / runs : 0;
      steps += static_cast<double>(summary.steps) / runs;
    }
    fmt::print("{:<28}{:<6}degree {:.1f}%  clustering {:.1f}%  region {:.1f}%  steps {:.2g}\n",
               name, label, covered[0], covered[1], covered[2], steps);
  }
}

void savings(const char* name, const Network& network) {
  constexpr std::size_t runs = 10000;
  WalkOptions options;
  options.features = {"degree-distribution"};
  options.steps = 10000;
  options.chains = 1;
  options.batching = Batching::square_root;  // only the estimates are used, and this is quickest
  const std::vector<double> degrees = census(network, options)[0];
  std::map<std::size_t, double> truth;
  for (const double degree : degrees)
    truth[static_cast<std::size_t>(degree)] += 1 / static_cast<double>(degrees.size());
  std::vector<double> errors;
  for (const auto& [label, method] : walks) {
    options.method = method;
    std::map<std::size_t, double> squares;
    for (WalkSummary& summary : repeat(network, options, runs)) {
      for (const auto& [degree, share] : truth) {
        squares[degree] +=
            std::pow(summary.degree_distribution[degree].value.value_or(0) / share - 1, 2) / runs;
      }
    }
    errors.push_back(0);
    for (const auto& [degree, square] : squares)
      errors.back() += std::sqrt(square) / static_cast<double>(truth.size());
  }
  for (const int i : {0, 2}) {
    fmt::print("{:<10}{} saves {:.0f}% on {} (NRMSE {:.3f}, {:.3f})\n", name, walks[i + 1].first,
               100 * (1 - std::pow(errors[i + 1] / errors[i], 2)), walks[i].first, errors[i + 1],
               errors[i]);
  }
}

void all_coverage(int runs) {
  WalkOptions one_chain;
  one_chain.chains = 1;
  WalkOptions square_root = one_chain;
  square_root.batching = Batching::square_root;
  if (const auto network = public_network("magnolia.graphml")) {
    coverage("magnolia", *network, {}, runs);
    coverage("magnolia, one chain", *network, one_chain, runs);
    coverage("magnolia, one chain, sqrt", *network, square_root, runs);
  }
  if (const auto network = public_network("as20000102.txt.gz"))
    coverage("AS-733", *network, {}, runs);
  coverage("communities", chain_of_communities(), {}, runs);
  WalkOptions like_a_crawl;
  like_a_crawl.chains = 1;
  like_a_crawl.start = "0";
  coverage("communities, from one end", chain_of_communities(), like_a_crawl, runs);
}

}  // namespace
}  // namespace reckon

int main(int argc, char** argv) try {
  using namespace reckon;
  const std::string_view part = argc > 1 ? argv[1] : "";
  if (part != "savings") all_coverage(argc > 2 ? std::stoi(argv[2]) : 500);
  if (part == "coverage") return 0;
  if (const auto network = public_network("as20000102.txt.gz")) savings("AS-733", *network);
  if (const auto network = public_network("CA-HepTh.txt.gz")) savings("HEP-TH", *network);
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
