#include "model/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cmath>
#include <numeric>

#include "core/amount.hpp"
#include "core/text.hpp"
#include "model/factors.hpp"
#include "reckon/errors.hpp"
#include "system/processor.hpp"

namespace reckon {
namespace {

Fault variable_fault(std::span<const Variable> variables, int variable) {
  if (variable >= 0 && variable < std::ssize(variables)) return std::nullopt;
  return fmt::format("variable {} is out of range: the model has {} variables, numbered from 0",
                     variable, variables.size());
}

std::string label(std::span<const Variable> variables, int variable) {
  const std::string& name = variables[variable].name;
  return name.empty() ? fmt::format("variable {}", variable) : quote(name);
}

}  // namespace

std::vector<std::string> names_of(std::span<const Variable> variables) {
  std::vector<std::string> names;
  names.reserve(variables.size());
  for (const Variable& variable : variables) names.push_back(variable.name);
  return names;
}

std::string name_or_index(const Model& model, int variable) {
  const std::string& name = model.variables()[variable].name;
  return name.empty() ? std::to_string(variable) : name;
}

std::string state_or_index(const Variable& variable, int value) {
  return variable.states.empty() ? std::to_string(value) : variable.states[value];
}

std::span<const Variable> reported_variables(const Model& model) {
  std::size_t count = model.variables().size();
  while (count > 0 && model.variables()[count - 1].auxiliary) --count;
  return model.variables().first(count);
}

double table_entries(std::span<const Variable> variables, std::span<const int> scope) {
  double entries = 1;
  for (const int variable : scope) entries *= variables[variable].size;
  return entries;
}

bool are_whole(std::span<const double> values, bool has_logs) {
  return !has_logs && std::ranges::all_of(values, is_small_whole);
}

bool has_whole_entries(const Model& model) {
  return std::ranges::all_of(model.tables(), [](const Model::Table& table) {
    return are_whole(table.values, table.has_logs);
  });
}

Fault scope_fault(std::span<const Variable> variables, std::span<const int> scope) {
  for (const int variable : scope) {
    if (Fault fault = variable_fault(variables, variable)) return fault;
  }
  boost::container::small_vector<int, 32> sorted(scope.begin(), scope.end());
  std::sort(sorted.begin(), sorted.end());
  if (const auto twice = std::adjacent_find(sorted.begin(), sorted.end()); twice != sorted.end()) {
    return fmt::format("{} is in one scope twice", label(variables, *twice));
  }
  if (const double entries = table_entries(variables, scope); entries > max_table_entries) {
    return fmt::format("this scope needs a table of {:.3g} entries; the limit is 2^31", entries);
  }
  return std::nullopt;
}

std::string entry_fault(double entry) {
  const StandardArithmetic arithmetic;
  if (std::isnan(entry)) return "a table entry is NaN";
  if (entry < 0) return fmt::format("the table entry {} is negative", entry);
  return "a table entry is infinite";
}

Fault values_fault(std::span<const double> values, bool has_logs) {
  if (!has_logs) {
    // With no early way out, this runs in vectors. The sign is set, or the exponent is all ones.
    std::uint64_t flaws = 0;
    for (const double x : values) {
      const auto bits = std::bit_cast<std::uint64_t>(x);
      flaws |= bits | (bits + (std::uint64_t{1} << 52));
    }
    if (flaws >> 63 == 0) return std::nullopt;
    const auto wrong = std::ranges::find_if_not(values, is_valid_entry);
    return wrong == values.end() ? Fault() : entry_fault(*wrong);
  }
  const auto wrong = std::ranges::find_if_not(values, [](double log) {
    const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
    return bits(std::abs(log)) <= bits(Model::max_log_entry) || bits(log) == bits(log_zero);
  });
  if (wrong == values.end()) return std::nullopt;
  const StandardArithmetic arithmetic;
  if (!std::isfinite(*wrong)) return entry_fault(*wrong);
  return fmt::format("the logarithm {} is beyond {:g} in magnitude{}", *wrong, Model::max_log_entry,
                     *wrong < 0 ? ": give -inf for a zero" : "");
}

void check_values(const Model& model, const Model::Table& table, std::span<const double> values,
                  bool has_logs) {
  if (values.size() != table.values.size()) {
    throw UsageError(fmt::format("table {} has {} entries, but {} were given for it", table.number,
                                 table.values.size(), values.size()));
  }
  if (const Fault fault = values_fault(values, has_logs)) throw UsageError(*fault);
  const double zero = zero_entry(has_logs);
  const double one = has_logs ? 0 : 1;
  if (model.has_hidden() &&
      std::ranges::any_of(table.scopes, [&](int v) { return model.variables()[v].hidden; }) &&
      std::ranges::any_of(values, [&](double x) { return x != zero && x != one; })) {
    throw UsageError("a table with a hidden variable may hold only 0 and 1");
  }
}

Fault EvidenceChecker::add(Observation observation) {
  const auto [variable, value] = observation;
  if (Fault fault = variable_fault(variables_, variable)) return fault;
  if (value < 0 || value >= variables_[variable].size) {
    return fmt::format("value {} is out of range: variable {} has {} values, numbered from 0",
                       value, variable, variables_[variable].size);
  }
  if (seen_[variable] >= 0 && seen_[variable] != value) {
    const std::vector<std::string>& states = variables_[variable].states;
    const auto state = [&](int x) { return states.empty() ? std::to_string(x) : quote(states[x]); };
    return fmt::format("{} is observed as both {} and {}", label(variables_, variable),
                       state(seen_[variable]), state(value));
  }
  seen_[variable] = value;
  return std::nullopt;
}

void EvidenceChecker::forget(const Evidence& evidence) {
  for (const Observation& observation : evidence) seen_[observation.variable] = -1;
}

void check_cases(const Model& model, std::span<const Evidence> cases) {
  EvidenceChecker checker(model);
  for (std::size_t i = 0; i < cases.size(); ++i) {
    for (const Observation& observation : cases[i]) {
      if (const Fault fault = checker.add(observation))
        throw UsageError(cases.size() == 1 ? *fault : fmt::format("case {}: {}", i + 1, *fault));
    }
    checker.forget(cases[i]);
  }
}

Fault TargetChecker::add(int variable) {
  if (Fault fault = variable_fault(variables_, variable)) return fault;
  if (variables_[variable].auxiliary) {
    return fmt::format("{} only helps to write a large table, so it cannot be in a query",
                       label(variables_, variable));
  }
  if (variables_[variable].hidden) {
    return fmt::format("{} is hidden by the projection, so it cannot be in a query",
                       label(variables_, variable));
  }
  if (seen_[variable]) return fmt::format("{} is in the query twice", label(variables_, variable));
  seen_[variable] = true;
  return std::nullopt;
}

std::vector<int> answered_variables(const Model& model, Task task, std::span<const int> targets) {
  if (targets.empty() && !model.has_hidden() && !model.has_auxiliary()) {
    std::vector<int> all(task == Task::mmap || task == Task::probability ? 0
                                                                         : model.sizes().size());
    std::iota(all.begin(), all.end(), 0);
    return all;
  }
  TargetChecker checker(model);
  for (const int variable : targets) {
    if (const Fault fault = checker.add(variable)) throw UsageError(*fault);
  }
  if (task == Task::mmap || task == Task::probability || !targets.empty())
    return {targets.begin(), targets.end()};
  const std::span<const Variable> variables = reported_variables(model);
  std::vector<int> all;
  const bool takes_auxiliary = task == Task::marginals && !is_projected(model);
  for (int v = 0; v < std::ssize(variables); ++v) {
    if (!variables[v].hidden && (takes_auxiliary || !variables[v].auxiliary)) all.push_back(v);
  }
  return all;
}

Fault likelihood_fault(const Model& model, const Likelihood& likelihood, std::size_t cases) {
  const auto& [variable, weights, has_logs] = likelihood;
  if (Fault fault = variable_fault(model.variables(), variable)) return fault;
  const std::size_t size = model.variables()[variable].size;
  if (weights.size() != size && weights.size() != size * cases) {
    return fmt::format("the likelihood of {} has {}, but needs one for each of its {}{}",
                       label(model.variables(), variable), counted(weights.size(), "weight"),
                       counted(size, "state"),
                       cases > 1 ? fmt::format(", or a row for each of {} cases", cases) : "");
  }
  if (!values_fault(weights, has_logs)) return std::nullopt;
  return fmt::format("the likelihood of {} has a weight that is negative or not finite",
                     label(model.variables(), variable));
}

std::span<const double> weights_for(const Model& model, const Likelihood& likelihood,
                                    std::size_t index) {
  const std::size_t size = model.variables()[likelihood.variable].size;
  return std::span(likelihood.weights)
      .subspan(likelihood.weights.size() == size ? 0 : index * size, size);
}

Model with_likelihoods(Model model, std::span<const Likelihood> likelihoods) {
  for (const Likelihood& likelihood : likelihoods) {
    if (const Fault fault = likelihood_fault(model, likelihood)) throw UsageError(*fault);
    model.add_table({.scopes = {likelihood.variable},
                     .values = likelihood.weights,
                     .has_logs = likelihood.has_logs});
  }
  return model;
}

}  // namespace reckon
