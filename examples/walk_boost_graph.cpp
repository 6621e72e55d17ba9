// Estimates the mean degree of a Boost.Graph graph, in place: a ring with chords, where it is 2.4.
#include <boost/graph/adjacency_list.hpp>
#include <iomanip>
#include <iostream>
#include <reckon/boost_graph.hpp>
#include <reckon/reckon.hpp>

int main() try {
  constexpr int nodes = 1000;
  boost::adjacency_list<boost::vecS, boost::vecS, boost::undirectedS> graph(nodes);
  for (int node = 0; node < nodes; ++node) {
    boost::add_edge(node, (node + 1) % nodes, graph);
    if (node % 5 == 0) boost::add_edge(node, (37 * node + 2) % nodes, graph);
  }
  reckon::WalkOptions options;
  options.precision = 0.01;
  const reckon::WalkSummary summary =
      reckon::walk_space(reckon::BoostGraphSpace(graph), {0}, {}, options);
  const reckon::Estimate& degree = summary.estimates.at("degree");
  std::cout << std::fixed << std::setprecision(2) << "mean degree " << degree.value.value_or(0)
            << std::setprecision(4) << ", standard error " << degree.std_error.value_or(0) << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
