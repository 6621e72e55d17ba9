#pragma once

#include <optional>

#include "logic/formula.hpp"

namespace reckon {

/// An order of a formula's clauses. A variable is open from its first clause to its last.
struct NarrowOrder {
  std::vector<const Clause*> clauses;
  double cost = 0;  ///< The sum of 2 to the number that are open, as each closes.
};

/// The best of some greedy tries in about so many steps. Nothing if each has too many variables
/// open at once for a truth table of them.
std::optional<NarrowOrder> narrow_order(const Formula& formula, double steps);

}  // namespace reckon
