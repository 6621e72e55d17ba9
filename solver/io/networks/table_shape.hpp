// Nothing marks an edge list, a matrix or an adjacency list, so their shapes must tell them apart.
#pragma once

#include "io/networks/edge_columns.hpp"

namespace reckon {

enum class TableShape { edges, matrix, lists, interactions };

/// Fails, with the cause and the flag, where two shapes fit.
TableShape shape_of(const TableReader& table, const EdgeLayout& layout, const TextSource& source);

}  // namespace reckon
