// From a model to a formula with the same count.
#pragma once

#include "logic/formula.hpp"
#include "reckon/solve.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// For marginals, it tracks a literal for each value of each reported variable. The weights are the
/// tables' own numbers, so whole ones give a whole count. It has no witness yet.
Formula formula_of(const Model& model, const Evidence& evidence, Task task,
                   const Deadline& deadline);

/// Whether the formula can be written and read by a solver within this work and memory.
bool can_encode(const Model& model, double work, double bytes);

}  // namespace reckon
