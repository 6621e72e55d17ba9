// Looks for the assignment that every table likes best, which local moves miss if nothing near it
// is heavy.
#pragma once

#include <optional>

#include "model/conditionals.hpp"

namespace reckon {

/// Hardens each table to its heaviest entries and asks the SAT solver, and loosens by steps until
/// it has an assignment or has spent about `work`. Throws Expired.
std::optional<std::vector<int>> satisfy_heaviest(const FactorGraph& graph, double work,
                                                 const Deadline& deadline);

/// Whether many tables are like parity checks: they say next to nothing while any variable is open.
bool has_blind_tables(const FactorGraph& graph);

/// Changes one variable at a time, until no change gains under the softened model.
void climb_to_peak(const Conditionals& model, std::span<int> values);

}  // namespace reckon
