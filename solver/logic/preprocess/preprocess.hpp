#pragma once

#include "logic/formula.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// Which steps run. Units and equivalent literals are always substituted.
struct Preprocessing {
  bool parity = true, subsumption = true, backbone = true, vivification = true, resolution = true,
       blocked_clauses = true, definitions = true, codes = true;
  bool twins = true;  ///< It adds weights up, so it does not keep the likeliest assignment.
};

/// Shrinks a formula that has a witness, and keeps its count. It stops when nothing changes, or
/// after `work` in the units of a plan's, or at `until`. A step also stops after `patience` with no
/// gain. Returns whether no step was cut short.
bool preprocess(Formula& formula, double work, const Deadline& until, Preprocessing steps = {},
                double patience = infinity);

}  // namespace reckon
