#pragma once

#include "io/networks/network_builder.hpp"

namespace reckon {

void read_attributes(TextSource& source, Network& network);

/// `delimiter` is 0 to find it.
Network read_edge_list(TextSource& source, char delimiter);
Network read_graphml(TextSource& source);
Network read_gexf(TextSource& source);
Network read_gml(TextSource& source);
Network read_col(TextSource& source);
Network read_matrix_market(TextSource& source);
Network read_pajek(TextSource& source);

}  // namespace reckon
