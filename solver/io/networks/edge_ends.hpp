// What only the whole of an edge list shows about the names at its ends.
#pragma once

#include "io/text/text_source.hpp"
#include "network/name_table.hpp"

namespace reckon {

/// What stands before the names at each end in a two-mode network. Otherwise they are empty.
using ModePrefixes = std::array<std::string, 2>;

/// If the first edge is really the numbers of nodes and of edges, drops it. With `has_doubts`,
/// each of these fails where the names have two readings.
void drop_row_of_sizes(NodeNames& names, std::vector<Network::Edge>& edges, bool has_doubts,
                       const TextSource& source);

/// Where no name is a fraction, 4.0 is the node 4. Where all are numbers, NA is no node.
void tidy_numeric_ids(NodeNames& names, std::vector<Network::Edge>& edges,
                      const ModePrefixes& prefixes, bool has_doubts, const TextSource& source);

}  // namespace reckon
