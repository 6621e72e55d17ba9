// A BAYES table is a factor like any other. It need not sum to one, since evidence is often folded
// in. The word matters only for telling whose order the tables are in.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "io/models/dialect.hpp"
#include "io/models/model_formats.hpp"

namespace reckon {
namespace {

// The scope in the order of aGrUM's comment, such as {0, 1}, in which the first is fastest.
std::optional<std::vector<int>> axes_in_comment(std::string_view comment,
                                                std::span<const int> scope) {
  if (!comment.starts_with('{') || !comment.ends_with('}')) return std::nullopt;
  std::vector<int> axes;
  for (const std::string& word : split_list(comment.substr(1, comment.size() - 2))) {
    const auto variable = std::ranges::find(scope, to_number(word).value_or(-1));
    if (variable == scope.end()) return std::nullopt;
    axes.push_back(*variable);
  }
  std::ranges::reverse(axes);
  return std::ranges::is_permutation(axes, scope) ? std::optional(axes) : std::nullopt;
}

class UaiReader {
 public:
  UaiReader(TextSource& source, bool has_logs) : source_(source), has_logs_(has_logs) {
    source.set_syntax(uai_syntax);
  }

  Model read() {
    is_bayes_ = source_.accept("BAYES");
    if (!is_bayes_) source_.expect("MARKOV");
    variables_ = read_variables(source_);
    for (const Variable& variable : variables_) sizes_.push_back(variable.size);
    read_scopes();
    const auto note_order = [&](std::size_t index) {
      lines_.push_back(source_.line());
      if (is_bayes_) return;
      if (auto axes = axes_in_comment(source_.comment_after(), factors_[index].scope))
        commented_axes_[index] = std::move(*axes);
    };
    read_tables(source_, variables_, factors_, note_order, has_logs_);
    has_agrum_marks_ |= !commented_axes_.empty();
    const std::optional<Dialect> named = dialect_named(source_.options().dialect);
    const Dialect dialect = named ? *named : shown_dialect();
    for (std::size_t i = 0; i < factors_.size() && dialect != Dialect::standard; ++i)
      factors_[i].values = values_in(dialect, i);
    Model model = finish_model(source_, std::move(variables_), {});
    for (auto& [scope, values] : factors_)
      model.add_table(
          {.scopes = std::move(scope), .values = std::move(values), .has_logs = has_logs_});
    return model;
  }

 private:
  // aGrUM puts the child's name after each scope. People write P(a | b) there.
  void read_scopes() {
    const long long count = source_.integer("the number of factors", 0, most_items);
    has_agrum_marks_ = same_word(source_.comment_after(), "nbr Factors");
    std::set<std::string> names;
    reserve_for(factors_, count);
    while (std::ssize(factors_) < count) {
      factors_.push_back({read_scope(source_, variables_, -1), {}});
      std::string comment = is_bayes_ ? source_.comment_after() : "";
      if (!comment.empty() && comment.find('|') == std::string::npos)
        names.insert(std::move(comment));
    }
    has_agrum_marks_ |= names.size() == factors_.size();
  }

  // A table's values in the standard order, if the file has them in this one.
  [[nodiscard]] std::vector<double> values_in(Dialect dialect, std::size_t index) const {
    const auto& [scope, values] = factors_[index];
    if (scope.size() < 2 || (!is_bayes_ && dialect != Dialect::agrum)) return values;
    if (!is_bayes_ && !commented_axes_.contains(index)) {
      source_.fail_at(lines_[index],
                      "aGrUM gives a MARKOV table's order only in a comment such as {0, 1} after "
                      "its size, and this has none; if it is in the order of its scope, give "
                      "--dialect standard");
    }
    return reordered(values, is_bayes_ ? axes_in(dialect, scope) : commented_axes_.at(index), scope,
                     sizes_);
  }

  // The line of the first table that this order changes.
  [[nodiscard]] std::optional<long> first_change(Dialect dialect) const {
    for (std::size_t i = 0; i < factors_.size(); ++i) {
      if (values_in(dialect, i) != factors_[i].values) return lines_[i];
    }
    return std::nullopt;
  }

  // Some files put the child first in a scope and slowest in its table, and are right as they are.
  [[nodiscard]] bool children_are_last() const {
    std::vector<bool> is_child(variables_.size());
    for (const Factor& factor : factors_) {
      if (factor.scope.empty() || is_child[factor.scope.back()]) return false;
      is_child[factor.scope.back()] = true;
    }
    return factors_.size() == variables_.size();
  }

  // Over the tables with parents. It stops once no rounding could explain it.
  [[nodiscard]] double row_error_in(Dialect dialect) const {
    double error = 0;
    for (std::size_t i = 0; i < factors_.size() && error <= coarse_rounding; ++i) {
      if (factors_[i].scope.size() < 2) continue;
      const int width = sizes_[factors_[i].scope.back()];
      error = std::max(error, row_error(values_in(dialect, i), width));
    }
    return error > coarse_rounding ? infinity : error;
  }

  // pgmpy leaves no mark, so only the sums of the rows can tell.
  [[nodiscard]] bool shows_pgmpy() const {
    constexpr double clear_ratio = 4;  // beyond the luck of rounding
    if (!is_bayes_ || has_logs_ || !children_are_last()) return false;
    const double error = row_error_in(Dialect::pgmpy);
    if (error == infinity || !first_change(Dialect::pgmpy)) return false;
    const double standard_error = row_error_in(Dialect::standard);
    if (standard_error > std::max(rounding_in_files, clear_ratio * error)) {
      source_.warn(
          "the tables sum to one only in pgmpy's order, with the child slowest, so they were read "
          "that way; --dialect standard overrules this");
      return true;
    }
    if (error <= std::max(rounding_in_files, clear_ratio * standard_error) && !has_agrum_marks_) {
      source_.fail_at(
          first_change(Dialect::pgmpy).value_or(1),
          "the tables sum to one in the standard order and in pgmpy's, which gives another model: "
          "say which with --dialect standard or --dialect pgmpy");
    }
    return false;
  }

  [[nodiscard]] Dialect shown_dialect() const {
    if (shows_pgmpy()) return Dialect::pgmpy;
    if (const auto line = has_agrum_marks_ ? first_change(Dialect::agrum) : std::nullopt)
      refuse_agrum_order(source_, *line);
    return Dialect::standard;
  }

  TextSource& source_;
  bool has_logs_, is_bayes_ = false, has_agrum_marks_ = false;
  std::vector<Variable> variables_;
  std::vector<int> sizes_;
  std::vector<Factor> factors_;
  std::vector<long> lines_;  // of the tables
  std::map<std::size_t, std::vector<int>> commented_axes_;
};

}  // namespace

Model read_uai(TextSource& source) { return UaiReader(source, false).read(); }
Model read_lg(TextSource& source) { return UaiReader(source, true).read(); }

}  // namespace reckon
