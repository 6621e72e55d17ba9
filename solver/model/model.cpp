#include "reckon/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <map>
#include <mutex>

#include "model/factors.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"
#include "system/buffer.hpp"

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

void check_scopes(const Model& model, const Model::Table& table) {
  const std::span<const Variable> variables = model.variables();
  if (table.factors == 0 ? !table.scopes.empty() : table.scopes.size() % table.factors != 0) {
    throw UsageError(fmt::format("{} variables are not the scopes of {} factors",
                                 table.scopes.size(), table.factors));
  }
  if (table.factors == 0) return;
  const std::span<const int> first = factor_of(table, 0).scope;
  const std::span<const int> sizes = model.sizes();
  if (const Fault fault = scope_fault(variables, first)) throw UsageError(*fault);
  for (std::size_t i = 1; i < table.factors; ++i) {
    const std::span<const int> scope(table.scopes.data() + i * first.size(), first.size());
    bool is_alike = true;
    for (std::size_t k = 0; k < scope.size() && is_alike; ++k) {
      is_alike = scope[k] >= 0 && scope[k] < std::ssize(sizes) &&
                 sizes[scope[k]] == sizes[first[k]] &&
                 std::find(scope.data(), &scope[k], scope[k]) == &scope[k];
    }
    if (is_alike) continue;
    throw UsageError(
        scope_fault(variables, scope)
            .value_or(fmt::format(
                "the variables of scope {} differ in size from those of the table's first scope",
                i)));
  }
  const double entries =
      table_entries(variables, first) * static_cast<double>(table.is_stacked ? table.factors : 1);
  if (static_cast<double>(table.values.size()) != entries) {
    throw UsageError(fmt::format("a table has {} entries, but its scope needs {}",
                                 table.values.size(), entries));
  }
}

}  // namespace

struct Model::Written {
  std::mutex mutex;
  bool is_done = false;
  std::vector<Factor> factors;
};

Model::Model(std::vector<Variable> variables, std::vector<Factor> factors)
    : variables_(std::move(variables)) {
  for (const Variable& variable : variables_) note_variables(1, variable);
  tables_.reserve(factors.size());
  for (Factor& factor : factors) add_factor(std::move(factor));
}

void Model::note_variables(int count, const Variable& variable) {
  check_variable(variable);
  sizes_.insert(sizes_.end(), count, variable.size);
  has_hidden_ = has_hidden_ || (count > 0 && variable.hidden);
  has_auxiliary_ = has_auxiliary_ || (count > 0 && variable.auxiliary);
}

int Model::add_variable(Variable variable) {
  note_variables(1, variable);
  variables_.push_back(std::move(variable));
  return static_cast<int>(variables_.size()) - 1;
}

int Model::add_variables(int count, const Variable& variable) {
  const auto first = static_cast<int>(variables_.size());
  if (count < 0 || count > INT_MAX - first)
    throw UsageError(fmt::format("{} variables cannot be added", count));
  check_variable(variable);
  const std::size_t needed = variables_.size() + count;
  if (needed > variables_.capacity())
    reserve_at_once(variables_, std::max(needed, 2 * variables_.size()));
  variables_.insert(variables_.end(), count, variable);
  note_variables(count, variable);
  return first;
}

int Model::add_factor(Factor factor) {
  return add_table({std::move(factor.scope), std::move(factor.values)});
}

int Model::add_table(Table table) {
  check_scopes(*this, table);
  check_values(*this, table, table.values, table.has_logs);
  table.number = table_count_;
  tables_.push_back(std::move(table));
  forget_factors();
  return table_count_++;
}

void Model::set_values(int table, std::vector<double> values, bool has_logs) {
  Table& own = tables_[place_of_table(*this, table)];
  check_values(*this, own, values, has_logs);
  own.values = std::move(values);
  own.has_logs = has_logs;
  forget_factors();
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
  const auto links = static_cast<int>(links_in_chain(literals.size()));
  const int first_link = add_variables(links, {.size = 2, .auxiliary = true, .hidden = hides});
  table_count_ += links + 1;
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
  if (written_.use_count() != 1 || written_->is_done) written_ = std::make_shared<Written>();
}

std::span<const Factor> Model::factors() const {
  if (!written_) return {};
  const std::scoped_lock lock(written_->mutex);
  if (!written_->is_done) {
    std::vector<Factor> all;
    for_plain_factors(*this, [&](const FactorView& factor) {
      all.push_back({{factor.scope.begin(), factor.scope.end()},
                     {factor.values.begin(), factor.values.end()}});
    });
    written_->factors = std::move(all);
    written_->is_done = true;
  }
  return written_->factors;
}

}  // namespace reckon
