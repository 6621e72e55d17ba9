// libDAI's factor graphs: the number of factors, and for each its variables' count, labels and
// sizes, and the entries that are not 0, by index. The first variable is fastest.
#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <map>

#include "io/models/model_formats.hpp"
#include "io/text/phrase.hpp"
#include "model/validation.hpp"

namespace reckon {
namespace {

class FgReader {
 public:
  explicit FgReader(TextSource& source) : source_(source) {}

  Model read() {
    const long long count = source_.integer("the number of factors", 0, most_items);
    std::vector<Factor> factors;
    while (std::ssize(factors) < count) {
      std::vector<int> scope = read_labelled_scope();
      factors.push_back({scope, read_values(scope)});
    }
    // Variables take the order of their labels.
    std::vector<Variable> sorted;
    std::vector<int> place(variables_.size());
    for (const auto& [label, variable] : by_label_) {
      place[variable] = static_cast<int>(sorted.size());
      sorted.push_back(std::move(variables_[variable]));
    }
    for (Factor& factor : factors) {
      for (int& variable : factor.scope) variable = place[variable];
    }
    return finish_model(source_, std::move(sorted), std::move(factors));
  }

 private:
  std::vector<int> read_labelled_scope() {
    const long long count = source_.integer("the size of a scope", 0, most_items);
    std::vector<int> scope;
    while (std::ssize(scope) < count) {
      const long long label = source_.integer("a variable's label", 0, LLONG_MAX);
      const auto [at, is_new] = by_label_.emplace(label, static_cast<int>(variables_.size()));
      if (is_new) variables_.push_back({0, std::to_string(label)});
      scope.push_back(at->second);
    }
    for (const int v : scope) {
      Variable& variable = variables_[v];
      const long long size = source_.integer("a variable's size", 1, Model::max_variable_size);
      if (variable.size != 0 && variable.size != size) {
        source_.fail(fmt::format("variable {} has {} values here, and {} in an earlier factor",
                                 variable.name, size, variable.size));
      }
      variable.size = static_cast<int>(size);
    }
    if (const Fault fault = scope_fault(variables_, scope)) source_.fail(*fault);
    std::ranges::reverse(scope);
    return scope;
  }

  std::vector<double> read_values(std::span<const int> scope) {
    const auto size = static_cast<long long>(table_entries(variables_, scope));
    const long long count = source_.integer("the number of listed entries", 0, size);
    imply_entries(implied_, size - count, source_, source_.line());
    struct Entry {
      long long index;
      long line;
      double value;
    };
    std::vector<Entry> listed;
    while (std::ssize(listed) < count) {
      listed.push_back(
          {source_.integer("an entry's index", 0, size - 1), source_.line(), read_entry(source_)});
    }
    std::vector<double> values(size);
    std::vector<bool> is_listed(size);
    for (const auto [index, line, value] : listed) {
      if (is_listed[index]) source_.fail_at(line, fmt::format("entry {} is listed twice", index));
      is_listed[index] = true;
      values[index] = value;
    }
    settle_entries(values, source_, source_.line());
    return values;
  }

  TextSource& source_;
  std::map<long long, int> by_label_;
  std::vector<Variable> variables_;
  std::size_t implied_ = 0;
};

}  // namespace

Model read_fg(TextSource& source) { return FgReader(source).read(); }

bool starts_like_fg(std::string_view head) {
  std::vector<Names> lines;
  while (!head.empty() && lines.size() < 6) {
    std::string_view line = head.substr(0, head.find('\n'));
    head.remove_prefix(std::min(line.size() + 1, head.size()));
    line = line.substr(0, line.find('#'));
    Names words;
    for (std::string_view word; !(word = take_word(line)).empty();) words.emplace_back(word);
    if (!words.empty()) lines.push_back(std::move(words));
  }
  const auto is_count = [&](std::size_t i) {
    return i < lines.size() && lines[i].size() == 1 && std::ranges::all_of(lines[i][0], is_digit);
  };
  if (!is_count(0) || !is_count(1)) return false;
  const double width = to_number(lines[1][0]).value_or(0);
  if (width == 0) return is_count(2);  // in Ergo this would be a variable's size
  const auto is_wide = [&](std::size_t i) { return static_cast<double>(lines[i].size()) == width; };
  return is_count(4) && is_wide(2) && is_wide(3) && lines[3][0] != "0" &&
         (lines[4][0] == "0" || (lines.size() > 5 && lines[5].size() == 2));
}

}  // namespace reckon
