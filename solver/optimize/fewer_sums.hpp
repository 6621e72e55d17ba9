// Rewrites that leave a graph with fewer summed variables, and every assignment with its weight.
// Once none is left, marginal MAP has become a plain maximum, which is far easier.
#pragma once

#include "model/factor_graph.hpp"

namespace reckon {

/// Marks as maximised each variable that the maximised ones determine: its sum has one term.
void maximise_determined(FactorGraph& graph);

/// Turns each connected set of summed variables into one table over the maximised ones around it,
/// where that is small and quick. Those variables are left with one value, and in no factor.
void sum_out_islands(FactorGraph& graph, double bytes, const Deadline& deadline);

/// The factors that have a summed variable, as scopes with only those.
struct SummedPart {
  explicit SummedPart(const FactorGraph& graph);

  FactorGraph scopes;  ///< With no entries.
  std::vector<const LogFactor*> factors, other_factors;
};

}  // namespace reckon
