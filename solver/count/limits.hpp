// From a caller's options to an engine's budget.
#pragma once

#include "engine/budget.hpp"
#include "reckon/solve.hpp"

namespace reckon {

inline bool is_walk(Method method) { return method == Method::mh || method == Method::mhda; }

/// Throws UsageError for options out of range.
void validate(const Options& options);
/// For a model with hidden variables.
void validate_for_projection(const Options& options);

/// In seconds, with the default filled in.
std::optional<double> time_limit(const Options& options);

/// Starts the clock. `runs` is 0 for `solve`. Warns of a limit that cannot be kept.
Budget budget_for(const Model& model, const Options& options, int runs,
                  std::vector<std::string>& warnings);

}  // namespace reckon
