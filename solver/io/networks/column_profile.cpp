#include "io/networks/column_profile.hpp"

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace reckon {

ColumnProfile::ColumnProfile(Rows rows, std::size_t column) {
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
  never_falls = kind == whole && std::ranges::is_sorted(numbers);
  rises = never_falls && values.size() == cells;
  counts_up = rises && cells > 1 && high - low + 1 == static_cast<double>(cells);
}

std::size_t count_shared(const ColumnProfile& a, const ColumnProfile& b) {
  return std::ranges::count_if(a.values,
                               [&](const auto& value) { return b.values.contains(value); });
}

double range_overlap(const ColumnProfile& a, const ColumnProfile& b) {
  const double both = std::min(a.high, b.high) - std::max(a.low, b.low) + 1;
  return std::max(both, 0.0) / (std::max(a.high, b.high) - std::min(a.low, b.low) + 1);
}

bool is_always_below(const ColumnProfile& a, const ColumnProfile& b) {
  return std::ranges::equal(a.numbers, b.numbers, std::less());
}

bool is_path(const ColumnProfile& from, const ColumnProfile& to) {
  std::size_t joined = 0;
  for (std::size_t i = 1; i < std::min(from.numbers.size(), to.numbers.size()); ++i)
    joined += to.numbers[i - 1] == from.numbers[i] ? 1 : 0;
  return joined > 0 && 5 * joined >= 4 * (from.numbers.size() - 1);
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

std::size_t count_titles(Rows rows) {
  const auto is_title = [](const Cells& row) {
    return !to_number(row[0]) && std::ssize(row) - std::ranges::count(row, "") < 2;
  };
  return std::ranges::find_if_not(rows, is_title) - rows.begin();
}

// Where no 0 is written, an empty cell is one.
bool ends_with_separators(Rows rows) {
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

std::size_t usual_width(Rows rows) {
  std::vector<std::size_t> widths;
  for (const Cells& row : rows) widths.push_back(filled_width(row));
  std::ranges::sort(widths);
  return widths.empty() ? 0 : widths[widths.size() / 2];
}

}  // namespace reckon
