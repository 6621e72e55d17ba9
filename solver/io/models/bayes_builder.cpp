#include "io/models/bayes_builder.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/models/model_formats.hpp"
#include "model/validation.hpp"

namespace reckon {

int BayesBuilder::declare(Variable variable, long line) {
  if (variable.name.empty()) source_.fail_at(line, "this node has no name");
  source_.check_text(variable.name, line);
  for (const std::string& state : variable.states) source_.check_text(state, line);
  const auto name = [&] { return quote(variable.name); };
  if (variable.size < 1 || variable.size > Model::max_variable_size) {
    source_.fail_at(
        line, fmt::format("{} has {} states; a node needs from 1 to 2^24", name(), variable.size));
  }
  const int node = add_auxiliary(variable.size, line);
  if (!index_.emplace(variable.name, node).second) {
    source_.fail_at(line, fmt::format("{} is declared twice", name()));
  }
  for (int i = 0; i < std::ssize(variable.states); ++i) {
    if (facts_[node].states.emplace(variable.states[i], i).second) continue;
    source_.fail_at(line,
                    fmt::format("{} has the state {} twice", name(), quote(variable.states[i])));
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

std::vector<double> BayesBuilder::read_entries(std::size_t count) {
  std::vector<double> values;
  while (!source_.accept(";")) {
    values.push_back(read_entry(source_));
    if (values.size() > count) break;
    source_.accept(",");
  }
  if (values.size() == count) return values;
  source_.fail(fmt::format("expected {} entries, but found {}", count,
                           values.size() > count ? "more" : std::to_string(values.size())));
}

Names BayesBuilder::joined_into_names(const Names& words) const {
  constexpr std::size_t most_words = 16;  // in a name
  if (std::ranges::all_of(words, [&](const std::string& word) { return knows(word); }))
    return words;
  Names names;
  for (std::size_t first = 0, end = 0; first < words.size(); first = end) {
    std::string name = names.emplace_back(words[first]);
    end = first + 1;
    for (std::size_t last = end; last < std::min(words.size(), first + most_words); ++last) {
      if (knows((name += ' ') += words[last]))
        std::tie(names.back(), end) = std::pair(name, last + 1);
    }
  }
  return names;
}

std::vector<int> BayesBuilder::read_family() {
  source_.expect("(");
  Phrase list = Phrase::until(source_, "{");
  if (!list.ends_with(')')) source_.fail("expected ')' before this '{'");
  list.drop_last();
  std::vector<int> scope;
  const auto find_all = [&](const Names& names) {
    scope.clear();
    return std::ranges::all_of(names, [&](const std::string& name) {
      const auto found = index_.find(name);
      if (found != index_.end()) scope.push_back(found->second);
      return found != index_.end();
    });
  };
  if (!list.split_to_fit(find_all) && !find_all(joined_into_names(list.split(",| ")))) {
    scope.clear();
    for (const std::string& name : list.likeliest_split())
      scope.push_back(node(name, source_.line()));
  }
  if (scope.empty()) source_.fail("this table names no variable");
  std::rotate(scope.begin(), scope.begin() + 1, scope.end());
  return scope;
}

std::size_t BayesBuilder::entries(std::span<const int> scope, long line) const {
  if (const Fault fault = scope_fault(variables_, scope)) source_.fail_at(line, *fault);
  return static_cast<std::size_t>(table_entries(variables_, scope));
}

void BayesBuilder::imply(std::size_t entries, long line) {
  imply_entries(implied_, entries, source_, line);
}

void BayesBuilder::define(Factor table, long line) {
  const int child = table.scope.back();
  const auto name = [&] { return quote(variables_[child].name); };
  if (const std::size_t needed = entries(table.scope, line); table.values.size() != needed) {
    source_.fail_at(line, fmt::format("the table of {} has {} entries, but needs {}", name(),
                                      table.values.size(), needed));
  }
  if (!tables_[child].scope.empty()) {
    source_.fail_at(line, fmt::format("{} has a second table", name()));
  }
  settle_entries(table.values, source_, line);
  source_.deadline().check();
  tables_[child] = std::move(table);
  facts_[child].line = line;
}

void BayesBuilder::define(std::vector<int> scope, const Rows& rows, std::span<const double> usual,
                          long line) {
  const Variable& child = variables_[scope.back()];
  const std::size_t count = entries(scope, line) / child.size;
  if (rows.size() < count && usual.empty()) {
    source_.fail_at(line, fmt::format("{} has {} of its {} rows, and no default", quote(child.name),
                                      rows.size(), count));
  }
  imply((count - rows.size()) * child.size, line);
  Factor table{std::move(scope), {}};
  for (std::size_t row = 0; row < count; ++row) {
    const auto found = rows.find(row);
    const std::span<const double> values = found == rows.end() ? usual : found->second;
    table.values.insert(table.values.end(), values.begin(), values.end());
  }
  define(std::move(table), line);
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

int read_discrete_size(TextSource& source, std::string_view name, long line) {
  if (!source.accept("discrete")) refuse_node(source, line, name, source.word("a type"));
  source.expect("[");
  const long long size = source.integer("the number of states", 1, Model::max_variable_size);
  source.expect("]");
  return static_cast<int>(size);
}

std::vector<double> levels_in(const Names& words, const TextSource& source, long line) {
  std::vector<double> levels;
  for (const std::string& word : words) {
    const std::optional<double> level = level_in(word);
    if (!level) source.fail_at(line, fmt::format("the level {} is no number", quote(word)));
    levels.push_back(*level);
  }
  return levels;
}

std::optional<double> level_in(std::string_view word) {
  if (is_one_of(word, {"infinity", "+infinity", "inf"})) return infinity;
  return is_one_of(word, {"-infinity", "-inf"}) ? -infinity : to_number(word);
}

Names intervals_between(const Names& levels) {
  Names intervals;
  for (std::size_t i = 1; i < levels.size(); ++i)
    intervals.push_back(levels[i - 1] + " to " + levels[i]);
  return intervals;
}

Names read_states(TextSource& source, std::size_t count) {
  const Phrase list = Phrase::until(source, "}");
  auto states = list.split_to_fit([&](const Names& names) { return names.size() == count; });
  if (!states) source.fail(count_fault(list, count));
  return std::move(*states);
}

std::string count_fault(const Phrase& list, std::size_t count) {
  const std::size_t found = list.likeliest_split().size();
  return fmt::format("expected {}, but found {}{}", counted(count, "state"), found,
                     found > count ? "; a name that holds a comma needs quotes" : "");
}

std::vector<double> entries_in(std::string_view text, TextSource& source, long line) {
  std::vector<double> values;
  for (std::string_view word; !(word = take_word(text)).empty();) {
    const std::optional<double> value = to_number(word);
    if (!value) source.fail_at(line, fmt::format("the table entry {} is no number", quote(word)));
    values.push_back(*value);
  }
  settle_entries(values, source, line);
  return values;
}

}  // namespace reckon
