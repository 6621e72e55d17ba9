#pragma once

#include "io/networks/network_builder.hpp"
#include "io/text/table_reader.hpp"

namespace reckon {

void read_attributes(TextSource& source, Network& network);

/// An edge list, or whatever else the table's shape shows. `delimiter` is 0 to find it.
Network read_table(TextSource& source, char delimiter);
Network read_edge_list(TextSource& source);
Network read_adjacency_matrix(TextSource& source, TableReader& table);
Network read_adjacency_lists(TextSource& source, TableReader& table);
Network read_sif(TextSource& source, TableReader& table);
Network read_metis(TextSource& source);
Network read_graphml(TextSource& source);
Network read_gexf(TextSource& source);
Network read_gml(TextSource& source);
Network read_col(TextSource& source);
Network read_matrix_market(TextSource& source);
Network read_pajek(TextSource& source);
Network read_dot(TextSource& source);
Network read_dl(TextSource& source);
Network read_json_graph(TextSource& source);

/// Whether the start of the file keeps METIS's rules, as an edge list would hardly do.
bool starts_like_metis(TextSource& source);
/// A number, or a truth value. An empty or missing cell is 0.
std::optional<double> matrix_entry(std::string_view cell);

}  // namespace reckon
