#pragma once

#include "io/results/named_columns.hpp"
#include "io/results/results.hpp"

namespace reckon {

/// Fails, with the flag to give, if a column that the layout passes over would change the results.
void check_unread_columns(const NamedColumns& table, const ResultsLayout& layout,
                          const TextSource& source);

/// The columns that say whether the row is a draw, as a log's does, or how many draws it stands
/// for.
std::vector<std::size_t> find_draw_columns(const NamedColumns& table, bool are_counts);

}  // namespace reckon
