// Decides which engine runs next, and for how long. `auto` tries what is cheap first, and never
// stakes the answer on an attempt that may overrun. A named method runs one engine alone.
#pragma once

#include "count/answer.hpp"

namespace reckon {

/// Throws Expired if the time runs out between engines.
void run_strategy(const Model& model, const Evidence& evidence, const Options& options,
                  const Budget& budget, Answer& answer);

}  // namespace reckon
