// Variables and states as people name them.
#pragma once

#include <optional>
#include <string_view>

#include "network/name_table.hpp"
#include "reckon/model.hpp"

namespace reckon {

/// All that a model's variables answer to.
class VariableNames {
 public:
  explicit VariableNames(const Model& model);

  /// By name, by alias or by index. Throws UsageError.
  [[nodiscard]] int find(std::string_view name) const;
  /// A name for each variable, which may be empty, and then the aliases.
  [[nodiscard]] const std::vector<std::string>& all() const { return all_; }
  [[nodiscard]] int variable_at(std::size_t place) const { return variables_[place]; }
  /// If that is an alias of several variables, a message that says so.
  [[nodiscard]] std::optional<std::string> ambiguity_at(std::size_t place) const;

 private:
  int count_;
  std::vector<std::string> all_;
  std::vector<int> variables_;
  std::vector<bool> is_shared_;
  NameTable distinct_;            // of those that are not empty
  std::vector<int> first_place_;  // of each of them
  bool has_numbers_ = false;
};

/// By name or by index. Throws UsageError.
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
