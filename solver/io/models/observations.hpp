// Variables and states as people name them. `names` are those of the model's variables.
#pragma once

#include <optional>
#include <string_view>

#include "reckon/model.hpp"

namespace reckon {

/// By name or by index. Each throws UsageError.
int find_variable(std::string_view name, std::span<const std::string> names);
int state_called(std::string_view text, const Model& model, int variable);

/// Quotes need not match, since Weka's states have them and a shell takes them off.
std::optional<int> find_quoted_name(std::string_view text, std::span<const std::string> names);

/// The state whose level it is, or whose interval holds it. As in Netica and Hugin, an interval has
/// its lower end, and the highest has both.
std::optional<int> state_at(double quantity, const Variable& variable);
/// That state, or else the only one that is the same number, as 1.0 and TRUE are 1. States with no
/// names and no levels are their indices.
std::optional<int> find_equal_number(std::string_view text, const Variable& variable);

}  // namespace reckon
