// `[METHOD] [RUNS]`: how often a short crawl's 95% interval for the mean degree holds the truth,
// among the runs that give no warning.
#include <fmt/format.h>

#include <cmath>

#include "benchmarks/networks.hpp"
#include "core/random.hpp"
#include "network/stored_nodes.hpp"
#include "system/machine.hpp"

namespace reckon {
namespace {

void measure(const char* name, const Network& network, Walk method, std::size_t runs) {
  const StoredNodes whole(network, {});
  const auto nodes = static_cast<double>(whole.component().size());
  const double truth = 2 * static_cast<double>(whole.edges()) / nodes;
  const Crawler crawler = [&](const std::string& node) {
    NodeData data;
    for (const Node other : network.neighbors(std::stoi(node)))
      data.neighbors.push_back(std::to_string(other));
    return data;
  };
  for (const double share : {0.01, 0.03, 0.1}) {
    std::vector<WalkSummary> summaries(runs);
    parallel_ranges(runs, 1, [&](std::size_t begin, std::size_t end) {
      WalkOptions options;
      options.method = method;
      options.queries = std::llround(share * nodes);
      for (std::size_t run = begin; run < end; ++run) {
        options.run.seed = run;
        options.start =
            std::to_string(whole.component()[Random(1, run).below(static_cast<int>(nodes))]);
        summaries[run] = crawl(crawler, options);
      }
    });
    std::erase_if(summaries, [](const WalkSummary& summary) {
      return summary.steps == 0 || !summary.warnings.empty();
    });
    const auto count = static_cast<double>(summaries.size());
    double covered = 0;
    double squares = 0;
    double errors = 0;
    for (const WalkSummary& summary : summaries) {
      const Estimate& degree = summary.estimates.at("degree");
      covered += degree.low <= truth && truth <= degree.high ? 1 : 0;
      squares += std::pow(degree.value.value_or(0) - truth, 2);
      errors += degree.std_error.value_or(0);
    }
    fmt::print("{:<20}{:>6.0f} queries  {:>5.1f}% unwarned", name, share * nodes,
               100 * count / static_cast<double>(runs));
    if (count > 0)
      fmt::print("  {:.1f}% of them cover  stated error {:.2f} times the real",
                 100 * covered / count, errors / std::sqrt(squares * count));
    fmt::print("\n");
  }
}

}  // namespace
}  // namespace reckon

int main(int argc, char** argv) try {
  using namespace reckon;
  const std::map<std::string, Walk> walks{
      {"srw", Walk::srw}, {"nbrw", Walk::nbrw}, {"mhrw", Walk::mhrw}, {"mhda", Walk::mhda}};
  for (const char* file : {"NYU9_edges.txt.gz", "CA-HepTh.txt.gz", "as20000102.txt.gz",
                           "minnesota.mtx", "polblogs.gml.gz", "magnolia.graphml"}) {
    if (const auto network = public_network(file))
      measure(file, *network, walks.at(argc > 1 ? argv[1] : "nbrw"),
              argc > 2 ? std::stoul(argv[2]) : 200);
  }
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
