#include "io/results/row_filter.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "system/run_limits.hpp"

namespace reckon {
namespace {

// Whether it is a year, a month or a day as ISO 8601 writes them, with or without a time.
bool is_date(std::string_view text) {
  constexpr std::string_view pattern = "0000-00-00";
  if (text.size() != 4 && text.size() != 7 && text.size() < pattern.size()) return false;
  for (std::size_t i = 0; i < std::min(text.size(), pattern.size()); ++i) {
    if (pattern[i] == '-' ? text[i] != '-' : !is_digit(text[i])) return false;
  }
  return true;
}

}  // namespace

RowFilter RowFilter::parse(std::string_view text) {
  const std::size_t at = std::min(text.find_first_of("=<>"), text.find("!="));
  require(at != std::string_view::npos && at > 0,
          fmt::format("a condition is COLUMN=VALUE, or has !=, <, <=, > or >=; {} is none",
                      quote(text)));
  const std::size_t length = text.substr(at + 1, 1) == "=" ? 2 : 1;
  return {std::string(trim(text.substr(0, at))), std::string(text.substr(at, length)),
          std::string(trim(text.substr(at + length)))};
}

bool RowFilter::passes(std::string_view cell, const TextSource& source) const {
  const std::optional<double> left = to_number(cell);
  const std::optional<double> right = to_number(value);
  const bool are_dates = is_date(cell) && is_date(value) && cell.size() >= value.size();
  const std::partial_ordering order =
      left && right ? *left <=> *right
                    : (are_dates ? cell.substr(0, value.size()) : cell) <=> value;
  const bool equal =
      std::is_eq(order) || (is_one_of(value, {"true", "false"}) && same_word(cell, value));
  if (relation[0] == '=' || relation[0] == '!') return equal == (relation[0] == '=');
  if (cell.empty() || cell == "NA") return false;
  const bool are_words =
      !left && !right && !is_digit(cell[0]) && !value.empty() && !is_digit(value[0]);
  if (!(left && right) && !are_dates && !are_words) {
    source.fail(fmt::format("{} and {} have no clear order; write dates as 2002-12-31", quote(cell),
                            quote(value)));
  }
  return equal ? relation.size() == 2 : std::is_lt(order) == (relation[0] == '<');
}

}  // namespace reckon
