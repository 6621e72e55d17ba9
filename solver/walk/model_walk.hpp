#pragma once

#include "engine/budget.hpp"
#include "engine/findings.hpp"
#include "model/factor_graph.hpp"

namespace reckon {

/// The engine of `mh` and `mhda`: marginals from the networks' walks, and no Z. The graph must
/// have been pruned.
Findings walk_model(const FactorGraph& graph, Method method, double confidence,
                    const Budget& budget, const Progress& progress = {});

}  // namespace reckon
