#include "io/networks/column_profile.hpp"

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace reckon {

ColumnProfile::ColumnProfile(CellRows rows, std::size_t column) {
  std::size_t cells = 0;
  std::size_t dates = 0;
  for (const Cells& row : rows) {
    if (column >= row.size() || row[column].empty() || is_missing_word(row[column])) continue;
    ++cells;
    values.insert(digits_of_float(row[column]).value_or(row[column]));
    dates += is_date_like(row[column]) ? 1 : 0;
    if (const auto number = to_number(row[column])) numbers.push_back(*number);
  }
  if (cells > 0 && dates == cells) kind = date;
  if (numbers.size() < cells) numbers.clear();
  if (numbers.empty()) return;
  low = std::ranges::min(numbers);
  high = std::ranges::max(numbers);
  kind =
      std::ranges::all_of(numbers, [](double x) { return x == std::floor(x); }) ? whole : fraction;
}

bool is_date_like(std::string_view text) {
  std::string shape;
  for (const char c : text.substr(0, 10))
    shape += is_digit(c) ? '0' : c == '/' || c == '.' ? '-' : c;
  for (const std::string_view start :
       {"0000-00", "00-00-00", "0-00-00", "00-0-00", "0-0-00", "00:00", "0:00"}) {
    // An address such as 10.10.10.1 is no date.
    if (shape.starts_with(start))
      return !to_number(text) && std::ranges::count(text, '.') < 3 &&
             (start.size() > 5 || std::ranges::count(text, ':') < 3);
  }
  return false;
}

std::size_t count_titles(CellRows rows) {
  const auto is_title = [](const Cells& row) {
    return !to_number(row[0]) && std::ssize(row) - std::ranges::count(row, "") < 2;
  };
  return std::ranges::find_if_not(rows, is_title) - rows.begin();
}

// Where no 0 is written, an empty cell is one.
bool ends_with_separators(CellRows rows) {
  return !rows.empty() && filled_width(rows[0]) + 1 == rows[0].size() &&
         std::ranges::all_of(
             rows, [](const Cells& row) { return row.size() > 1 && row.back().empty(); }) &&
         std::ranges::any_of(rows,
                             [](const Cells& row) { return std::ranges::count(row, "0") > 0; });
}

std::size_t filled_width(const Cells& row) {
  std::size_t width =
      std::ranges::find_if(row, [](const auto& cell) { return cell.starts_with('{'); }) -
      row.begin();
  while (width > 0 && row[width - 1].empty()) --width;
  return width;
}

}  // namespace reckon
