#include "reckon/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "model/clause_tables.hpp"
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

struct Model::Written {
  std::once_flag once;
  std::vector<Factor> factors;
};

Model::Model(std::vector<Variable> variables, std::vector<Factor> factors)
    : variables_(std::move(variables)), tables_(std::move(factors)) {
  for (const Variable& variable : variables_) check_variable(variable);
  for (const Factor& factor : tables_) check_factor(variables_, factor);
}

int Model::add_variable(Variable variable) {
  check_variable(variable);
  variables_.push_back(std::move(variable));
  return static_cast<int>(variables_.size()) - 1;
}

void Model::add_factor(Factor factor) {
  check_factor(variables_, factor);
  tables_.push_back(std::move(factor));
  if (written_) forget_factors();
}

void Model::add_clause(std::vector<int> literals) {
  bool hides = false;
  for (const int literal : literals) {
    const long long number = std::llabs(literal);
    if (number == 0 || number > std::ssize(variables_) || variables_[number - 1].size != 2)
      throw UsageError(fmt::format("the literal {} is of no variable of two values", literal));
    hides = hides || variables_[number - 1].hidden;
  }
  std::ranges::sort(literals, {}, [](int x) { return std::pair(std::abs(x), x); });
  literals.erase(std::unique(literals.begin(), literals.end()), literals.end());
  if (std::ranges::adjacent_find(literals, [](int a, int b) { return a == -b; }) != literals.end())
    return;
  const auto first_link = static_cast<int>(variables_.size());
  variables_.resize(first_link + links_in_chain(literals.size()),
                    {.size = 2, .auxiliary = true, .hidden = hides});
  clauses_.push_back({std::move(literals), first_link});
  forget_factors();
}

void Model::use_aliases() {
  std::map<std::string, int> uses;
  for (const Variable& variable : variables_) ++uses[variable.alias];
  for (Variable& variable : variables_) {
    if (!variable.alias.empty() && uses[variable.alias] == 1)
      std::swap(variable.name, variable.alias);
  }
}

// A copy of the model may share them.
void Model::forget_factors() {
  if (written_.use_count() != 1 || !written_->factors.empty())
    written_ = std::make_shared<Written>();
}

std::span<const Factor> Model::factors() const {
  if (clauses_.empty()) return tables_;
  std::call_once(written_->once, [&] {
    std::vector<Factor> all;
    for_each_factor(*this, [&](const Factor& factor) { all.push_back(factor); });
    written_->factors = std::move(all);
  });
  return written_->factors;
}

}  // namespace reckon
