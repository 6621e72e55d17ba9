#pragma once

#include <functional>

#include "model/simplify.hpp"
#include "reckon/solve.hpp"

namespace reckon {

/// Turns the marginals of a smaller graph into those of the one that it came from.
using Restore = std::function<Marginals(Marginals)>;

/// A graph with the same Z as a larger one, and the way back to that one's marginals.
struct Subproblem {
  FactorGraph graph;
  Restore restore;
};

/// First `inner`, then `outer`.
Restore compose(Restore outer, Restore inner);

/// The model under its evidence. `restore` refers to both. Throws UsageError.
Subproblem observed(const Model& model, const Evidence& evidence, const Deadline& deadline);

/// The steps are kept only for the task of marginals. That takes at most `reversible`, unless only
/// those of some `targets` are wanted.
Subproblem simplified(Subproblem problem, Simplification level, Task task, const Deadline& deadline,
                      std::span<const int> targets = {});

}  // namespace reckon
