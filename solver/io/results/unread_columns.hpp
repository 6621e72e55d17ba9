#pragma once

#include "io/results/named_columns.hpp"
#include "io/results/results.hpp"

namespace reckon {

/// Fails, with the flag to give, if a column that the layout passes over would change the results.
void check_unread_columns(const NamedColumns& table, const ResultsLayout& layout,
                          const TextSource& source);

/// Beside a winner and a loser, the column that says whether the row is a draw, as a log has it.
std::optional<std::size_t> find_draw_column(const NamedColumns& table);

}  // namespace reckon
