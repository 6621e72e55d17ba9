// What the first rows of a table show about one of its columns.
#pragma once

#include <set>

#include "io/networks/edge_header.hpp"

namespace reckon {

using Rows = std::span<const Cells>;

/// It keeps views of the rows. Empty cells and missing values are passed over.
struct ColumnProfile {
  enum Kind { whole, fraction, date, word };
  static constexpr std::size_t most = 12;  ///< Columns worth a look.

  ColumnProfile(Rows rows, std::size_t column);

  [[nodiscard]] bool may_hold_nodes() const {
    return !values.empty() && (kind == whole || kind == word);
  }
  [[nodiscard]] bool holds_years() const { return kind == whole && low >= 1800 && high <= 2100; }

  Kind kind = word;
  std::set<std::string> values;
  std::vector<double> numbers;  ///< Row by row, if they all are.
  double low = 0, high = 0;
  bool never_falls = false, rises = false, counts_up = false;  ///< Each of whole numbers.
};

std::size_t count_shared(const ColumnProfile& a, const ColumnProfile& b);
/// From 0, where two columns' numbers lie apart, to 1.
double range_overlap(const ColumnProfile& a, const ColumnProfile& b);
bool is_always_below(const ColumnProfile& a, const ColumnProfile& b);
/// Whether most rows end where the next one starts.
bool is_path(const ColumnProfile& from, const ColumnProfile& to);

/// 2024-01-15, 15/01/2024 or 10:30, and whatever follows.
bool is_date_like(std::string_view text);
/// The rows at the top that have one cell, of words.
std::size_t count_titles(Rows rows);
/// Whether each row of a matrix has a separator after its last cell.
bool ends_with_separators(Rows rows);
/// The number of cells that half of the rows reach, less NetworkX's dictionaries.
std::size_t usual_width(Rows rows);
/// A row's cells before any such dictionary, or empty cells at its end.
std::size_t filled_width(const Cells& row);

}  // namespace reckon
