#pragma once

#include "structure/narrow_remainder.hpp"

namespace reckon {

/// Gives the remainder its best values, with the cutset held at its own: bucket elimination with
/// the maximum in place of the sum (Dechter 1999). Ties go to the values that it had.
void maximise_remainder(const FactorGraph& graph, const NarrowRemainder& remainder,
                        std::span<int> values);

}  // namespace reckon
