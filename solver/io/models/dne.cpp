// Netica's networks. A table has the last parent fastest and then the child, and its brackets mean
// nothing. A continuous node counts by the intervals between its levels.
#include <fmt/format.h>

#include <algorithm>

#include "io/models/bayes_builder.hpp"
#include "io/models/dne_syntax.hpp"
#include "io/models/model_formats.hpp"

namespace reckon {
namespace {

bool field_is(const DneNode& node, std::string_view field,
              std::initializer_list<std::string_view> words) {
  return node[field].size() == 1 && is_one_of(node[field][0], words);
}

bool is_continuous(const DneNode& node) { return field_is(node, "discrete", {"false"}); }

// Titles, notes and the parameters of equations.
bool is_constant(const DneNode& node) { return field_is(node, "kind", {"constant", "assume"}); }

std::optional<double> level_in(std::string_view word) {
  if (is_one_of(word, {"infinity", "+infinity"})) return infinity;
  return same_word(word, "-infinity") ? -infinity : to_number(word);
}

// The state whose level it is, or else the one whose interval holds it. An interval has its lower
// end, and the highest has both.
std::optional<int> state_at(double value, std::span<const double> levels, bool are_ends) {
  std::optional<int> state;
  if (!are_ends) {
    if (std::ranges::count(levels, value) == 1)
      state = static_cast<int>(std::ranges::find(levels, value) - levels.begin());
    return state;
  }
  for (int i = 0; i + 1 < std::ssize(levels); ++i) {
    const auto [low, high] = std::minmax(levels[i], levels[i + 1]);
    if (low == value && high == value) return i;
    const bool is_highest = high == std::max(levels.front(), levels.back());
    if (low <= value && (value < high || (value == high && is_highest))) state = i;
  }
  return state;
}

class DneReader {
 public:
  explicit DneReader(TextSource& source) : source_(source), builder_(source) {}

  Model read() {
    const std::vector<DneNode> nodes = read_dne_nodes(source_);
    for (const DneNode& node : nodes) {
      if (!is_constant(node)) declare(node);
    }
    for (const DneNode& node : nodes) {
      if (!is_constant(node)) define(node);
    }
    return builder_.finish();
  }

 private:
  [[noreturn]] void fail(const DneNode& node, std::string_view field,
                         std::string_view cause) const {
    source_.fail_at(node.line_of(field), fmt::format("{} {}", quote(node.name), cause));
  }

  static Names named_by_levels(const DneNode& node) {
    const Names& levels = node["levels"];
    if (!is_continuous(node)) return levels;
    Names intervals;
    for (std::size_t i = 1; i < levels.size(); ++i)
      intervals.push_back(levels[i - 1] + " to " + levels[i]);
    return intervals;
  }

  void declare(const DneNode& node) {
    if (!node["kind"].empty() && !field_is(node, "kind", {"nature"}))
      refuse_node(source_, node.line, node.name, lower_case(node["kind"][0]));
    if (is_continuous(node) && node["levels"].empty())
      refuse_node(source_, node.line, node.name, "continuous");
    const auto is_delay = [](const std::string& item) { return !item.empty() && item != "0"; };
    if (std::ranges::any_of(node["delays"], is_delay))
      fail(node, "delays", "has a link with a delay: expand the network in time first");
    Variable variable{0, node.name};
    for (const Names& names : {node["states"], node["statetitles"], named_by_levels(node)}) {
      if (variable.size == 0) variable.size = static_cast<int>(names.size());
      const bool fits = std::ssize(names) == variable.size && are_distinct_names(names);
      if (variable.states.empty() && fits) variable.states = names;
    }
    if (variable.size == 0 && node["numstates"].size() == 1) {
      const double count = to_number(node["numstates"][0]).value_or(0);
      variable.size = static_cast<int>(std::clamp(count, 0.0, 0x1p30));
    }
    builder_.declare(std::move(variable), node.line);
    if (node.fields.contains("evidence") || node.fields.contains("likelihood") ||
        node.fields.contains("value")) {
      source_.warn_once("findings",
                        fmt::format("the findings saved with the network, first that of {}, are "
                                    "not applied: give them with --observe",
                                    quote(node.name)));
    }
  }

  // An entry of a `functable`: a state's name, its index after #, or a value of the node.
  [[nodiscard]] int result_of(const DneNode& node, const std::string& item,
                              std::span<const double> levels, long line) const {
    const int child = builder_.node(node.name, line);
    const int size = builder_[child].size;
    const std::optional<double> value = level_in(item);
    const bool by_level =
        value && !levels.empty() && (is_continuous(node) || node["states"].empty());
    if (!by_level && builder_.has_state(child, item)) return builder_.state(child, item, line);
    if (value && !levels.empty()) {
      const std::optional<int> state = state_at(*value, levels, is_continuous(node));
      if (state && *state < size) return *state;
      fail(node, "functable", fmt::format("has no one state for the value {}", quote(item)));
    }
    const double index = to_number(item.substr(item.starts_with('#') ? 1 : 0)).value_or(-1);
    if (index >= 0 && index < size && index == std::floor(index)) return static_cast<int>(index);
    return builder_.state(child, item, line);
  }

  // In `probs` too, #k stands for a whole row. @imposs marks a case that cannot arise.
  std::vector<double> values_of(const DneNode& node, std::string_view field, std::size_t width) {
    const long line = node.line_of(field);
    std::vector<double> levels;
    for (const std::string& word : node["levels"]) {
      const std::optional<double> level = level_in(word);
      if (!level)
        fail(node, "levels", fmt::format("has the level {}, which is no number", quote(word)));
      levels.push_back(*level);
    }
    std::vector<double> values;
    for (const std::string& item : node[field]) {
      if (is_one_of(item, {"", "*", "@undef"}))
        fail(node, field, "has a table that is not filled in");
      const bool is_impossible = same_word(item, "@imposs");
      if (field == "probs" && !item.starts_with('#')) {
        const std::optional<double> value = is_impossible ? 0 : to_number(item);
        if (!value)
          fail(node, field, fmt::format("has the entry {}, which is no number", quote(item)));
        values.push_back(*value);
        continue;
      }
      builder_.imply(width - 1, line);
      values.resize(values.size() + width);
      if (!is_impossible) values[values.size() - width + result_of(node, item, levels, line)] = 1;
    }
    return values;
  }

  void define(const DneNode& node) {
    const bool is_function = !node["functable"].empty() &&
                             (node["probs"].empty() || field_is(node, "chance", {"determin"}));
    const std::string_view field = is_function ? "functable" : "probs";
    if (node[field].empty()) {
      fail(node, "equation",
           node["equation"].empty()
               ? "has no table"
               : "has an equation and no table: in Netica, choose Equation to Table");
    }
    Factor table;
    for (const std::string& parent : node["parents"])
      table.scope.push_back(builder_.node(parent, node.line_of("parents")));
    table.scope.push_back(builder_.node(node.name, node.line));
    table.values = values_of(node, field, builder_[table.scope.back()].size);
    builder_.define(std::move(table), node.line_of(field));
  }

  TextSource& source_;
  BayesBuilder builder_;
};

}  // namespace

Model read_dne(TextSource& source) { return DneReader(source).read(); }

}  // namespace reckon
