#pragma once

#include <optional>

#include "reckon/model.hpp"

namespace reckon {

/// The same model, with each auxiliary variable summed out unless its tables hold only 0 and 1. A
/// reader that takes the rest for ordinary variables then finds the same likeliest assignment.
/// Nothing if a table would have more than `most_entries`.
std::optional<Model> without_random_links(const Model& model, double most_entries);

}  // namespace reckon
