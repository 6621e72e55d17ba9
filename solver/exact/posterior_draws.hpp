// Unobserved descendants sum to one and cost Z nothing, but their marginals can be far out of
// reach. Then independent draws from the exact posterior of the rest, extended to what
// simplification summed out, beat any weighted sampler.
#pragma once

#include "engine/budget.hpp"
#include "engine/findings.hpp"
#include "model/factor_graph.hpp"

namespace reckon {

/// Spends the budget on such draws. If Z too is out of reach, it soon returns with nothing final.
Findings draw_from_posterior(const FactorGraph& graph, const Budget& budget,
                             const Progress& progress = {});

}  // namespace reckon
