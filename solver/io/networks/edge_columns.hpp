// Which columns of a table hold an edge's ends.
#pragma once

#include "io/networks/edge_header.hpp"
#include "io/text/table_reader.hpp"

namespace reckon {

struct EdgeLayout {
  std::size_t skipped = 0;  ///< Rows before the data.
  Cells header{};           ///< It may be empty.
  Ends ends{};
  bool is_header_guessed = false;
  bool are_ends_sure = false;  ///< The user or the header named them.

  /// By its header, or else by its place from 1.
  [[nodiscard]] std::string name_of(std::size_t column) const;
};

/// From the table's first rows and the options.
EdgeLayout find_edge_layout(const TableReader& table, const TextSource& source);

/// Fails, with the cause and the flag, if the ends look like something else.
void check_ends(const TableReader& table, const EdgeLayout& layout, const TextSource& source);

}  // namespace reckon
