// Low-rank messages keep 13 digits of their largest entries. A value that is lighter so far may be
// favoured by factors still to come, so its scale is kept outside the matrices, in a gauge.
#pragma once

#include "model/factor_graph.hpp"

namespace reckon {

/// A factor of one variable.
struct Gauge {
  int variable = 0;
  std::vector<double> logs;
};

/// Where the factors together favour some of a variable's values very strongly, divides that out of
/// them and returns it. The product of the factors and the gauges stays the same.
std::vector<Gauge> take_out_gauges(std::span<LogFactor> factors, std::span<const int> sizes);

}  // namespace reckon
