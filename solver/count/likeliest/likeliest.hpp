#pragma once

#include "engine/budget.hpp"
#include "reckon/solve.hpp"

namespace reckon {

/// `solve` for the tasks MPE and MMAP.
Summary find_likeliest(const Model& model, const Evidence& evidence, const Options& options,
                       Budget budget);

}  // namespace reckon
