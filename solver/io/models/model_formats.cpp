#include "io/models/model_formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>

#include "model/validation.hpp"

namespace reckon {

std::vector<Variable> read_variables(TextSource& source) {
  const long long count = source.integer("the number of variables", 0, most_items);
  std::vector<Variable> variables;
  reserve_for(variables, count);
  while (std::ssize(variables) < count) {
    const long long size = source.integer("a variable's size", 1, Model::max_variable_size);
    variables.push_back({static_cast<int>(size)});
  }
  return variables;
}

std::vector<int> read_scope(TextSource& source, std::span<const Variable> variables, int child) {
  const long long count = source.integer("the size of a scope", 0, std::ssize(variables));
  std::vector<int> scope;
  reserve_for(scope, count);
  while (std::ssize(scope) < count) {
    scope.push_back(static_cast<int>(source.integer("a variable", 0, std::ssize(variables) - 1)));
  }
  if (child >= 0) scope.push_back(child);
  if (const Fault fault = scope_fault(variables, scope)) source.fail(*fault);
  return scope;
}

double read_entry(TextSource& source) {
  const double entry = source.number("a table entry");
  if (!is_valid_entry(entry)) source.fail(entry_fault(entry));
  return entry;
}

void read_tables(TextSource& source, std::span<const Variable> variables,
                 std::span<Factor> factors) {
  for (std::size_t index = 0; index < factors.size(); ++index) {
    Factor& factor = factors[index];
    const auto needed = static_cast<long long>(table_entries(variables, factor.scope));
    const long long stated = source.integer("the size of a table", 0, LLONG_MAX);
    if (stated != needed) {
      source.fail(
          fmt::format("table {} has {} entries, but its scope needs {}", index, stated, needed));
    }
    reserve_for(factor.values, needed);
    while (std::ssize(factor.values) < needed) factor.values.push_back(read_entry(source));
  }
}

Model finish_model(TextSource& source, std::vector<Variable> variables,
                   std::vector<Factor> factors) {
  if (!source.at_end()) {
    source.fail(fmt::format("unexpected {} after the end of the model", quote(source.peek())));
  }
  return {std::move(variables), std::move(factors)};
}

}  // namespace reckon
