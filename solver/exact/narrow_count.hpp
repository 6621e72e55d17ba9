// Elimination on whole numbers of any length, for long and narrow graphs. Residues would take a
// pass over the graph for every few digits. Here the cheapest variable goes first, by the digits
// that it multiplies, so a chain is summed in pieces that double, and most numbers stay short.
#pragma once

#include <optional>

#include "core/amount.hpp"
#include "model/factor_graph.hpp"

namespace reckon {

/// The graph's `logs` are its entries, as in WholeTables. Takes what it spends from `work`. Nothing
/// if that runs out, or a table would be large. Throws Expired.
std::optional<Amount> count_narrow(const FactorGraph& graph, double& work,
                                   const Deadline& deadline);

}  // namespace reckon
