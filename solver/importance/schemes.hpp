// The six sample means of Gogate and Dechter (2010): over an OR tree (equations 2 and 5), an AND/OR
// tree (Definition 6) or an AND/OR graph (Definition 8), each with and without a w-cutset.
#pragma once

#include "engine/budget.hpp"
#include "engine/findings.hpp"
#include "importance/sampler_options.hpp"
#include "model/factor_graph.hpp"
#include "model/simplify.hpp"

namespace reckon {

bool is_scheme(Method method);

/// How far to simplify before a scheme runs. Only one that sums a remainder may sum variables out.
Simplification simplification_for(const FactorGraph& pruned, Method scheme,
                                  const SamplerOptions& options);

/// Spends the budget on one of them. The graph must have been pruned.
Findings sample_by_scheme(const FactorGraph& graph, Method scheme, const SamplerOptions& options,
                          const Budget& budget, const Progress& progress = {});

}  // namespace reckon
