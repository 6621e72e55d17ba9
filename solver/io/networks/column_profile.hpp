// What the first rows of a table show about one of its columns.
#pragma once

#include <set>

#include "io/networks/edge_header.hpp"

namespace reckon {

using CellRows = std::span<const Cells>;

/// Empty cells and missing values are passed over.
struct ColumnProfile {
  enum Kind { whole, fraction, date, word };
  static constexpr std::size_t most = 12;  ///< Columns worth a look.

  ColumnProfile(CellRows rows, std::size_t column);

  Kind kind = word;
  std::set<std::string> values;
  std::vector<double> numbers;  ///< Row by row, if they all are.
  double low = 0, high = 0;
};

/// 2024-01-15, 15/01/2024 or 10:30, and whatever follows.
bool is_date_like(std::string_view text);
/// The rows at the top that have one cell, of words.
std::size_t count_titles(CellRows rows);
/// Whether each row of a matrix has a separator after its last cell.
bool ends_with_separators(CellRows rows);
/// A row's cells before NetworkX's dictionary, or empty cells at its end.
std::size_t filled_width(const Cells& row);

}  // namespace reckon
