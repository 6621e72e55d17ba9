#include "io/results/row_filter.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/unicode.hpp"
#include "io/results/dates.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

bool has_digit(std::string_view text) { return std::ranges::any_of(text, is_digit); }

// "Round 9" comes before "Round 10".
std::partial_ordering order_of_numbered(std::string_view a, std::string_view b) {
  while (!a.empty() && !b.empty() && a[0] == b[0] && !is_digit(a[0]))
    a.remove_prefix(1), b.remove_prefix(1);
  while (!a.empty() && !b.empty() && a.back() == b.back() && !is_digit(a.back()))
    a.remove_suffix(1), b.remove_suffix(1);
  if (!is_digits(a) || !is_digits(b)) return std::partial_ordering::unordered;
  return to_number(a) <=> to_number(b);
}

// Unordered where text would give an order that nobody means.
std::partial_ordering order_of(std::string_view cell, std::string_view value,
                               const std::vector<int>& wanted) {
  if (same_text(cell, value)) return std::partial_ordering::equivalent;
  const std::optional<double> left = to_number(cell);
  const std::optional<double> right = to_number(value);
  if (left && right) return *left <=> *right;
  std::vector<int> date = wanted.empty() ? wanted : date_in(cell);
  if (!wanted.empty() && date.size() >= std::min<std::size_t>(wanted.size(), 4)) {
    date.resize(wanted.size());
    return date <=> wanted;
  }
  if (month_called(cell) && month_called(value)) return month_called(cell) <=> month_called(value);
  if (left || right || cell.empty() || value.empty()) return std::partial_ordering::unordered;
  if (has_digit(cell) && has_digit(value)) return order_of_numbered(cell, value);
  if (is_digit(cell[0]) || is_digit(value[0]) ||
      (has_calendar_word(cell) && has_calendar_word(value)))
    return std::partial_ordering::unordered;
  return composed(cell) <=> composed(value);
}

}  // namespace

RowFilter RowFilter::parse(std::string_view text) {
  const std::size_t at = std::min(text.find_first_of("=<>"), text.find("!="));
  require(at != std::string_view::npos && at > 0,
          fmt::format("a condition is COLUMN=VALUE, or has !=, <, <=, > or >=; {} is none",
                      quote(text)));
  const std::size_t length = text.substr(at + 1, 1) == "=" ? 2 : 1;
  const std::string value(trim(text.substr(at + length)));
  return {std::string(trim(text.substr(0, at))), std::string(text.substr(at, length)), value,
          date_in(value)};
}

bool RowFilter::passes(std::string_view cell, const TextSource& source) const {
  const std::partial_ordering order = order_of(cell, value, date);
  const bool equal =
      std::is_eq(order) || (is_one_of(value, {"true", "false"}) && same_word(cell, value));
  const bool is_equality = relation[0] == '=' || relation[0] == '!';
  if (!is_equality && (cell.empty() || is_missing_word(cell))) return false;
  const bool is_unclear = order == std::partial_ordering::unordered;
  // Whether 03/04/2024 is in 2024-03 is as unclear as whether it is after it.
  const bool may_be_equal =
      is_unclear && cell.size() >= 8 && is_digit(cell[0]) && date_in(cell).empty() &&
      value.size() >= 4 && cell.find(value.substr(0, 4)) == cell.size() - 4 &&
      !is_digit(cell[cell.size() - 5]) && is_digit(cell[cell.size() - 6]) && !date.empty();
  if (is_equality && !may_be_equal) return equal == (relation[0] == '=');
  if (is_unclear) {
    source.fail(fmt::format("{} and {} have no clear order; write dates as 2002-12-31", quote(cell),
                            quote(value)));
  }
  return equal ? relation.size() == 2 : std::is_lt(order) == (relation[0] == '<');
}

}  // namespace reckon
