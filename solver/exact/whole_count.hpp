#pragma once

#include "core/amount.hpp"
#include "engine/budget.hpp"
#include "reckon/model.hpp"

namespace reckon {

/// Z to the last digit, by elimination, for a model of whole numbers below 2^53 whose `log_z` is
/// known. Nothing if that would take more than `work`, or too much memory. Throws Expired.
std::optional<Amount> count_whole(const Model& model, const Evidence& evidence, double log_z,
                                  double work, const Budget& budget);

}  // namespace reckon
