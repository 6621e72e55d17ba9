// The engines of `auto`, for a count that the quick steps have not finished, and what each
// promises.
#pragma once

#include "count/estimation.hpp"
#include "count/partial_marginals.hpp"
#include "count/reduction.hpp"

namespace reckon {

/// Gives them their turns until the answer is final. With a `reach` only the exact ones run, until
/// none promises more. `partial` is null unless marginals may be answered in part.
void run_portfolio(Reduction& reduction, PartialMarginals* partial, std::optional<Reach> reach,
                   Goal goal, const SamplerOptions& options, const Budget& budget, Answer& answer);

}  // namespace reckon
