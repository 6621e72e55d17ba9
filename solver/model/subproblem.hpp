#pragma once

#include "model/simplify.hpp"
#include "model/tape.hpp"

namespace reckon {

/// A graph with the same Z as a larger one, and the way back to that one.
struct Subproblem {
  FactorGraph graph;
  Tape tape{};
};

/// The model under its evidence. The tape refers to both. Throws UsageError.
Subproblem observed(const Model& model, const Evidence& evidence, const Deadline& deadline);

/// The tape then gives marginals up to the level `reversible`, or else only those of the `targets`,
/// and values up to `drawable`.
Subproblem simplified(Subproblem problem, Simplification level, const Deadline& deadline,
                      std::span<const int> targets = {});

}  // namespace reckon
