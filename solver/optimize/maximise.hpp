// Elimination with the maximum in place of the sum (Dechter 1999), over the variables that the
// graph maximises. Ties go to the values that they had.
#pragma once

#include "optimize/incumbent.hpp"
#include "structure/plan.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// Gives the remainder its best values, with the plan's cutset held at its own. Returns the log
/// weight.
double maximise_remainder(const FactorGraph& graph, const Plan& plan, std::span<int> values,
                          const Deadline& deadline);

/// The same for each assignment to the cutset, which proves the best.
void maximise(const FactorGraph& graph, const Plan& plan, Incumbent& best,
              const Deadline& deadline);

}  // namespace reckon
