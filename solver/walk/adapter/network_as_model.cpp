#include <fmt/format.h>

#include "reckon/errors.hpp"
#include "reckon/network.hpp"

namespace reckon {
namespace {

Model pairwise_model(const Network& network, const Variable& pattern,
                     const std::vector<double>& table) {
  Model model;
  for (Network::Node v = 0; v < network.node_count(); ++v) {
    model.add_variable({pattern.size, network.name(v), pattern.states});
    for (const Network::Node other : network.neighbors(v)) {
      if (other < v) model.add_factor({{static_cast<int>(other), static_cast<int>(v)}, table});
    }
  }
  return model;
}

}  // namespace

Model colorings(const Network& network, int colors) {
  if (colors < 1) throw UsageError("the number of colours must be 1 or more");
  const double entries = 1.0 * colors * colors * static_cast<double>(network.edge_count() + 1);
  if (entries > 0x1p28) {
    throw UsageError(fmt::format("{} colours need tables of {:.3g} entries; the limit is 2^28",
                                 colors, entries));
  }
  const auto size = static_cast<std::size_t>(colors);
  std::vector<double> different(size * size, 1);
  for (std::size_t x = 0; x < size; ++x) different[x * size + x] = 0;
  return pairwise_model(network, {colors}, different);
}

Model independent_sets(const Network& network) {
  return pairwise_model(network, {2, "", {"out", "in"}}, {1, 1, 1, 0});
}

}  // namespace reckon
