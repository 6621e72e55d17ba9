// The weight of an assignment, from the caller's own model and not from what the search made of it.
#pragma once

#include "engine/budget.hpp"
#include "reckon/solve.hpp"

namespace reckon {

/// log10 of the sum over the variables that are not observed, if elimination is done in time.
std::optional<double> weigh_exactly(const Model& model, const Evidence& held, const Budget& budget);

/// The same with all the means of counting, so perhaps an estimate.
Summary weigh_by_counting(const Model& model, const Evidence& held, const Options& given,
                          const Budget& budget);

}  // namespace reckon
