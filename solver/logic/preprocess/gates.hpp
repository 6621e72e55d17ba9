#pragma once

#include <span>

#include "logic/literal.hpp"

namespace reckon {

/// A clause of the variable in hand, without it.
struct Side {
  Clause rest;
  bool is_negated = false;  ///< The variable, in this clause.
  bool in_gate = false;
};

/// Marks a few of the sorted clauses that cannot all hold without the variable, and so define it:
/// those of an AND or OR gate, or of any gate of up to six inputs. Returns whether it found such.
bool mark_gate(std::span<Side> sides);

}  // namespace reckon
