#pragma once

#include "engine/budget.hpp"
#include "engine/findings.hpp"
#include "model/factor_graph.hpp"

namespace reckon {

/// One small pass of the resampler, for a rough estimate and a ceiling whatever happens later. The
/// findings are exact if it dropped nothing.
Findings resample_briefly(const FactorGraph& graph, Task task, const Budget& budget);

}  // namespace reckon
