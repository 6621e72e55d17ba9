// Whole calls to `walk` beside igraph's bare random walk, in millions of steps a second.
#include <fmt/format.h>
#include <igraph.h>

#include "benchmarks/networks.hpp"
#include "core/random.hpp"
#include "reckon/walk.hpp"
#include "system/deadline.hpp"

namespace reckon {
namespace {

Network random_network(int nodes, int edges) {
  Random random(1, 0);
  std::vector<Network::Edge> list(edges);
  for (auto& [from, to] : list) {
    from = random.below(nodes);
    to = random.below(nodes);
  }
  return {static_cast<std::size_t>(nodes), std::move(list)};
}

template <class Run>
double best_rate(double steps, Run run) {
  double seconds = infinity;
  for (int i = 0; i < 3; ++i) {
    const Stopwatch watch;
    run();
    seconds = std::min(seconds, watch.seconds());
  }
  return steps / seconds / 1e6;
}

double igraph_rate(const Network& network, igraph_integer_t steps) {
  igraph_vector_int_t ends;
  igraph_vector_int_init(&ends, 0);
  for (Network::Node v = 0; v < network.node_count(); ++v) {
    for (const Network::Node other : network.neighbors(v)) {
      if (other > v) break;
      igraph_vector_int_push_back(&ends, v);
      igraph_vector_int_push_back(&ends, other);
    }
  }
  igraph_t graph;
  igraph_create(&graph, &ends, static_cast<igraph_integer_t>(network.node_count()), false);
  const igraph_integer_t start = igraph_vector_int_tail(&ends);
  const double rate = best_rate(static_cast<double>(steps), [&] {
    igraph_random_walk(&graph, nullptr, &ends, nullptr, start, IGRAPH_ALL, steps,
                       IGRAPH_RANDOM_WALK_STUCK_ERROR);
  });
  igraph_destroy(&graph);
  igraph_vector_int_destroy(&ends);
  return rate;
}

void compare(const char* name, const Network& network) {
  const double baseline = igraph_rate(network, 20'000'000);
  fmt::print("{}: igraph {:.1f}\n", name, baseline);
  for (const auto& [label, method] : {std::pair("srw", Walk::srw),
                                      {"nbrw", Walk::nbrw},
                                      {"mhrw", Walk::mhrw},
                                      {"mhda", Walk::mhda}}) {
    WalkOptions options;
    options.method = method;
    options.steps = 200'000'000;
    const auto rate = [&](int threads) {
      options.run.threads = threads;
      return best_rate(2e8, [&] { walk(network, options); });
    };
    const double one = rate(1);
    fmt::print("  {:<5}{:>7.1f}, {:.1f} times igraph; two threads give {:.2f} times one\n", label,
               one, one / baseline, rate(2) / one);
  }
}

}  // namespace
}  // namespace reckon

int main() try {
  if (const auto network = reckon::public_network("as20000102.txt.gz"))
    reckon::compare("AS-733", *network);
  reckon::compare("1M nodes, 10M edges", reckon::random_network(1'000'000, 10'000'000));
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
