#include "reckon/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include "model/validation.hpp"
#include "reckon/errors.hpp"

namespace reckon {

namespace {

void check_variable(const Variable& variable) {
  if (variable.size < 1 || variable.size > Model::max_variable_size) {
    throw UsageError(fmt::format("a variable needs 1 to {} values, not {}",
                                 Model::max_variable_size, variable.size));
  }
  if (!variable.states.empty() && std::ssize(variable.states) != variable.size) {
    throw UsageError(fmt::format("a variable of {} values has {} state names", variable.size,
                                 variable.states.size()));
  }
  const auto levels = std::ssize(variable.levels);
  if (levels != 0 && levels != variable.size && levels != variable.size + 1)
    throw UsageError(fmt::format("a variable of {} values has {} levels", variable.size, levels));
}

void check_factor(std::span<const Variable> variables, const Factor& factor) {
  if (const Fault fault = scope_fault(variables, factor.scope)) throw UsageError(*fault);
  const double entries = table_entries(variables, factor.scope);
  if (static_cast<double>(factor.values.size()) != entries) {
    throw UsageError(fmt::format("a table has {} entries, but its scope needs {}",
                                 factor.values.size(), entries));
  }
  for (const double entry : factor.values) {
    if (!is_valid_entry(entry)) throw UsageError(entry_fault(entry));
  }
  if (std::ranges::any_of(factor.scope, [&](int v) { return variables[v].hidden; }) &&
      std::ranges::any_of(factor.values, [](double x) { return x != 0 && x != 1; })) {
    throw UsageError("a table with a hidden variable may hold only 0 and 1");
  }
}

}  // namespace

Model::Model(std::vector<Variable> variables, std::vector<Factor> factors)
    : variables_(std::move(variables)), factors_(std::move(factors)) {
  for (const Variable& variable : variables_) check_variable(variable);
  for (const Factor& factor : factors_) check_factor(variables_, factor);
}

int Model::add_variable(Variable variable) {
  check_variable(variable);
  variables_.push_back(std::move(variable));
  return static_cast<int>(variables_.size()) - 1;
}

void Model::add_factor(Factor factor) {
  check_factor(variables_, factor);
  factors_.push_back(std::move(factor));
}

}  // namespace reckon
