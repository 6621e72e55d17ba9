// The joint posterior of the targets.
#pragma once

#include "engine/budget.hpp"
#include "reckon/solve.hpp"

namespace reckon {

/// Throws UsageError unless so many tables over the targets fit the memory.
void check_joint_fits(const Model& model, const Options& options, std::size_t tables,
                      const Budget& budget);

/// Whether `find_joint` can give an answer.
bool can_sample_joint(const Model& model, const Options& options);

/// For where no program fits: as the marginal of one more variable.
Summary find_joint(const Model& model, const Evidence& evidence, const Options& options,
                   const Budget& budget);

}  // namespace reckon
