// Annealed importance sampling (Neal 2001), the last resort for hard constraints. Where solutions
// are needles that no look-ahead sees, local moves can still find them: a run starts from a uniform
// assignment and raises the penalty on broken constraints, and its weight is an unbiased estimate.
#pragma once

#include "engine/budget.hpp"
#include "engine/findings.hpp"
#include "model/factor_graph.hpp"

namespace reckon {

/// A few short runs, for a rough estimate.
Findings temper_briefly(const FactorGraph& graph, Task task, const Budget& budget);

/// Until the budget is spent. A batch is one run, and its samples are its sweeps.
Findings temper(const FactorGraph& graph, Task task, const Budget& budget,
                const Progress& progress = {});

}  // namespace reckon
