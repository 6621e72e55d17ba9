#pragma once

#include <optional>
#include <string_view>

#include "reckon/model.hpp"

namespace reckon {

/// The same model, with each auxiliary variable summed out unless its tables hold only 0 and 1. A
/// reader that takes the rest for ordinary variables then finds the same likeliest assignment.
/// Nothing if no variable is to go. Throws UsageError, which ends with `remedy`, if a table would
/// be too large.
std::optional<Model> without_random_links(const Model& model, std::string_view remedy);

}  // namespace reckon
