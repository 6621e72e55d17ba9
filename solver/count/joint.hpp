// The joint posterior of the targets.
#pragma once

#include "engine/budget.hpp"
#include "reckon/solve.hpp"

namespace reckon {

/// Throws UsageError unless so many tables over the targets fit the memory.
void check_joint_fits(const Model& model, const Options& options, std::size_t tables,
                      const Budget& budget);

/// Exactly where one plan can keep the targets to the end or a circuit fits, and otherwise as the
/// marginal of one more variable. `warnings` are those so far.
Summary find_joint(const Model& model, const Evidence& evidence, const Options& options,
                   const Budget& budget, std::vector<std::string> warnings);

}  // namespace reckon
