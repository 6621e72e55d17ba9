// Netica's networks. A table has the last parent fastest and then the child, and its brackets mean
// nothing. A continuous node counts by the intervals between its levels.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "io/models/bayes_builder.hpp"
#include "io/models/dne_syntax.hpp"
#include "io/models/model_formats.hpp"
#include "io/models/observations.hpp"

namespace reckon {
namespace {

bool field_is(const DneNode& node, std::string_view field,
              std::initializer_list<std::string_view> words) {
  return node[field].size() == 1 && is_one_of(node[field][0], words);
}

bool is_continuous(const DneNode& node) { return field_is(node, "discrete", {"false"}); }

// Titles, notes and the parameters of equations.
bool is_constant(const DneNode& node) { return field_is(node, "kind", {"constant", "assume"}); }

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
    std::vector<Factor> findings;
    for (const DneNode& node : nodes) {
      if (!is_constant(node)) add_findings(node, findings);
    }
    Model model = builder_.finish();
    for (Factor& finding : findings) model.add_factor(std::move(finding));
    return model;
  }

 private:
  [[noreturn]] void fail(const DneNode& node, std::string_view field,
                         std::string_view cause) const {
    source_.fail_at(node.line_of(field), fmt::format("{} {}", quote(node.name), cause));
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
    variable.levels = levels_in(node["levels"], source_, node.line_of("levels"));
    for (const Names& names :
         {node["states"], node["statetitles"],
          is_continuous(node) ? intervals_between(node["levels"]) : node["levels"]}) {
      if (variable.size == 0) variable.size = static_cast<int>(names.size());
      const bool fits = std::ssize(names) == variable.size && are_distinct_names(names);
      if (variable.states.empty() && fits) variable.states = names;
    }
    if (variable.size == 0 && node["numstates"].size() == 1) {
      const double count = to_number(node["numstates"][0]).value_or(0);
      variable.size = static_cast<int>(std::clamp(count, 0.0, 0x1p30));
    }
    if (!variable.levels.empty() &&
        std::ssize(variable.levels) != variable.size + is_continuous(node))
      fail(node, "levels", "has levels that do not fit its states");
    builder_.declare(std::move(variable), node.line);
  }

  // An entry of a `functable`, or a finding: a state's name, its index after #, or a value.
  [[nodiscard]] int state_in(const DneNode& node, std::string_view field,
                             const std::string& item) const {
    const long line = node.line_of(field);
    const int child = builder_.node(node.name, line);
    const Variable& variable = builder_[child];
    const std::optional<double> value = variable.levels.empty() ? std::nullopt : level_in(item);
    const bool by_level = value && (is_continuous(node) || node["states"].empty());
    if (!by_level && builder_.has_state(child, item)) return builder_.state(child, item, line);
    if (value) {
      if (const std::optional<int> state = state_at(*value, variable)) return *state;
      fail(node, field, fmt::format("has no one state for the value {}", quote(item)));
    }
    const double index = to_number(item.substr(item.starts_with('#') ? 1 : 0)).value_or(-1);
    if (index >= 0 && index < variable.size && index == std::floor(index))
      return static_cast<int>(index);
    fail(node, field,
         fmt::format("has no state {}{}", quote(item), suggest(item, variable.states)));
  }

  // Netica applies them, but they are as often left over from the last question.
  void add_findings(const DneNode& node, std::vector<Factor>& findings) const {
    const std::optional<bool> uses = source_.options().uses_findings;
    for (const std::string_view field : {"evidence", "value", "likelihood"}) {
      const Names& items = node[field];
      if (items.empty() || uses == false) continue;
      if (!uses) fail(node, field, "has a saved finding: give --findings use or --findings ignore");
      const int variable = builder_.node(node.name, node.line);
      std::vector<double> weights(builder_[variable].size);
      if (items.size() != (field == "likelihood" ? weights.size() : 1))
        fail(node, field, "has a finding that does not fit its states");
      if (field == "likelihood") {
        weights =
            entries_in(fmt::format("{}", fmt::join(items, " ")), source_, node.line_of(field));
      } else {
        weights[state_in(node, field, items[0])] = 1;
      }
      findings.push_back({{variable}, std::move(weights)});
    }
  }

  // In `probs` too, #k stands for a whole row. @imposs marks a case that cannot arise.
  std::vector<double> values_of(const DneNode& node, std::string_view field, std::size_t width) {
    const long line = node.line_of(field);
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
      if (!is_impossible) values[values.size() - width + state_in(node, field, item)] = 1;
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
