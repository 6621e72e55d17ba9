#include "io/models/bayes_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/models/model_formats.hpp"
#include "model/validation.hpp"

namespace reckon {

int BayesBuilder::declare(Variable variable, long line) {
  if (variable.name.empty()) source_.fail_at(line, "this node has no name");
  const std::string name = quote(variable.name);
  if (variable.size < 1 || variable.size > Model::max_variable_size) {
    source_.fail_at(
        line, fmt::format("{} has {} states; a node needs from 1 to 2^24", name, variable.size));
  }
  const int node = add_auxiliary(variable.size, line);
  if (!index_.emplace(variable.name, node).second) {
    source_.fail_at(line, fmt::format("{} is declared twice", name));
  }
  for (int i = 0; i < std::ssize(variable.states); ++i) {
    if (facts_[node].states.emplace(variable.states[i], i).second) continue;
    source_.fail_at(line,
                    fmt::format("{} has the state {} twice", name, quote(variable.states[i])));
  }
  variables_[node] = std::move(variable);
  return node;
}

int BayesBuilder::add_auxiliary(int size, long line) {
  variables_.push_back({.size = size, .auxiliary = true});
  facts_.push_back({line});
  tables_.emplace_back();
  return static_cast<int>(variables_.size()) - 1;
}

int BayesBuilder::node(const std::string& name, long line) const {
  if (const auto found = index_.find(name); found != index_.end()) return found->second;
  source_.fail_at(
      line, fmt::format("{} is not declared{}", quote(name), suggest(name, names_of(variables_))));
}

int BayesBuilder::state(int node, const std::string& name, long line) const {
  const auto& states = facts_[node].states;
  if (const auto found = states.find(name); found != states.end()) return found->second;
  source_.fail_at(line, fmt::format("{} has no state {}{}", quote(variables_[node].name),
                                    quote(name), suggest(name, variables_[node].states)));
}

std::size_t BayesBuilder::entries(std::span<const int> scope, long line) const {
  if (const Fault fault = scope_fault(variables_, scope)) source_.fail_at(line, *fault);
  return static_cast<std::size_t>(table_entries(variables_, scope));
}

void BayesBuilder::imply(std::size_t entries, long line) {
  if ((implied_ += entries) <= std::size_t{1} << 24) return;
  source_.fail_at(line, "the entries that are implied and not listed pass their limit of 2^24");
}

void BayesBuilder::define(Factor table, long line) {
  const int child = table.scope.back();
  const std::string name = quote(variables_[child].name);
  if (const std::size_t needed = entries(table.scope, line); table.values.size() != needed) {
    source_.fail_at(line, fmt::format("the table of {} has {} entries, but needs {}", name,
                                      table.values.size(), needed));
  }
  if (!tables_[child].scope.empty()) {
    source_.fail_at(line, fmt::format("{} has a second table", name));
  }
  tables_[child] = std::move(table);
  facts_[child].line = line;
}

void BayesBuilder::refuse_cycles() const {
  enum Mark : char { unseen, open, done };
  std::vector<Mark> marks(tables_.size(), unseen);
  std::vector<std::pair<int, std::size_t>> path;  // a node, and how many of its parents are done
  for (int start = 0; start < std::ssize(tables_); ++start) {
    path.emplace_back(start, 0);
    while (!path.empty()) {
      const auto [node, next] = path.back();
      const std::vector<int>& scope = tables_[node].scope;
      if (marks[node] == done || next + 1 == scope.size()) {
        marks[node] = done;
        path.pop_back();
        continue;
      }
      marks[node] = open;
      ++path.back().second;
      if (marks[scope[next]] == open) {
        source_.fail_at(facts_[node].line, "this node is its own ancestor");
      }
      path.emplace_back(scope[next], 0);
    }
  }
}

Model BayesBuilder::finish() {
  if (variables_.empty()) source_.fail("there is no node in this file");
  std::vector<int> unnormalised;
  for (int node = 0; node < std::ssize(tables_); ++node) {
    if (tables_[node].scope.empty()) {
      source_.fail_at(facts_[node].line, fmt::format("{} has no table: is the file cut short?",
                                                     quote(variables_[node].name)));
    }
    if (row_error(tables_[node].values, variables_[node].size) > rounding_in_files) {
      unnormalised.push_back(node);
    }
  }
  refuse_cycles();
  if (!unnormalised.empty()) {
    source_.warn(fmt::format(
        "rows do not sum to one in {}, first that of {}; they are used as written, so Z is no "
        "probability",
        counted(unnormalised.size(), "table"), quote(variables_[unnormalised[0]].name)));
  }
  return finish_model(source_, std::move(variables_), std::move(tables_));
}

void refuse_node(const TextSource& source, long line, std::string_view name,
                 std::string_view kind) {
  source.fail_at(line, fmt::format("{} is a node of the kind {}; only discrete chance nodes can "
                                   "be counted",
                                   quote(name), quote(kind)));
}

std::vector<double> entries_in(std::string_view text, const TextSource& source, long line) {
  std::vector<double> values;
  for (std::string_view word; !(word = take_word(text)).empty();) {
    const std::optional<double> value = to_number(word);
    if (!value) source.fail_at(line, fmt::format("the table entry {} is no number", quote(word)));
    if (!is_valid_entry(*value)) source.fail_at(line, entry_fault(*value));
    values.push_back(*value);
  }
  return values;
}

double row_error(std::span<const double> values, std::size_t width) {
  double error = 0;
  for (; values.size() >= width; values = values.subspan(width)) {
    error = std::max(error, std::abs(std::reduce(values.data(), values.data() + width) - 1));
  }
  return error;
}

}  // namespace reckon
