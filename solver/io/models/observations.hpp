// Variables and states as people name them. `names` are those of the model's variables.
#pragma once

#include <optional>
#include <string_view>

#include "reckon/model.hpp"

namespace reckon {

/// By name or by index. Each throws UsageError.
int find_variable(std::string_view name, std::span<const std::string> names);
Observation find_observation(std::string_view name, std::string_view state, const Model& model,
                             std::span<const std::string> names);

/// Quotes need not match, since Weka's states have them and a shell takes them off.
std::optional<int> find_quoted_name(std::string_view text, std::span<const std::string> names);

/// The only state that is the same number, as 1.0 and TRUE are 1. Unnamed states are their indices.
std::optional<int> find_equal_number(std::string_view text, const Variable& variable);

}  // namespace reckon
