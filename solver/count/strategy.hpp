// Decides which engine runs next, and for how long. `auto` tries what is cheap first, and never
// stakes the answer on an attempt that may overrun. A named method runs one engine alone.
#pragma once

#include "engine/budget.hpp"
#include "reckon/solve.hpp"

namespace reckon {

/// Z, and for that task the marginals, on the caller's threads. `warnings` are those so far.
Summary count_within(const Model& model, const Evidence& evidence, const Options& options,
                     Budget budget, std::vector<std::string> warnings = {});

}  // namespace reckon
