#include "io/models/model_formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <numeric>

#include "model/validation.hpp"

namespace reckon {
namespace {

double read_log_entry(TextSource& source) {
  const double log = source.number("the logarithm of a table entry");
  if (const Fault fault = values_fault({&log, 1}, true)) source.fail(*fault);
  return log;
}

}  // namespace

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
  if (!is_valid_entry(entry + rounding_in_files)) source.fail(entry_fault(entry));
  return entry;
}

void settle_entries(std::span<double> values, TextSource& source, long line) {
  const auto is_negative = [](double value) { return value < 0; };
  if (std::ranges::none_of(values, is_negative)) return;
  const auto [lowest, highest] = std::ranges::minmax(values);
  if (-lowest > rounding_in_files * std::min(highest, 1.0))
    source.fail_at(line, entry_fault(lowest));
  std::ranges::replace_if(values, is_negative, 0.0);
  source.warn_once("negative", fmt::format("took the negative entry {} near line {} as 0, and any "
                                           "other that rounding has left just below 0",
                                           lowest, line));
}

void imply_entries(std::size_t& total, std::size_t more, const TextSource& source, long line) {
  if ((total += more) <= std::size_t{1} << 24) return;
  source.fail_at(line, "the entries that are implied and not listed pass their limit of 2^24");
}

double row_error(std::span<const double> values, std::size_t width) {
  double error = 0;
  for (; values.size() >= width; values = values.subspan(width)) {
    error = std::max(error, std::abs(std::reduce(values.data(), values.data() + width) - 1));
  }
  return error;
}

void read_tables(TextSource& source, std::span<const Variable> variables, std::span<Factor> factors,
                 const std::function<void(std::size_t)>& after_count, bool has_logs) {
  for (std::size_t index = 0; index < factors.size(); ++index) {
    Factor& factor = factors[index];
    const auto needed = static_cast<long long>(table_entries(variables, factor.scope));
    const long long stated = source.integer("the size of a table", 0, LLONG_MAX);
    if (stated != needed) {
      source.fail(
          fmt::format("table {} has {} entries, but its scope needs {}", index, stated, needed));
    }
    if (after_count) after_count(index);
    reserve_for(factor.values, needed);
    while (std::ssize(factor.values) < needed)
      factor.values.push_back(has_logs ? read_log_entry(source) : read_entry(source));
    if (!has_logs) settle_entries(factor.values, source, source.line());
  }
}

void skip_to_closing_brace(TextSource& source) {
  for (long depth = 1; depth > 0;) {
    const std::string_view word = source.word("a }");
    depth += word == "{" ? 1 : word == "}" ? -1 : 0;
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
