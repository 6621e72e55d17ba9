// Formats with a node at the start of each row, and its neighbours after it.
#include <fmt/format.h>

#include "io/networks/network_formats.hpp"

namespace reckon {
namespace {

// As in `a: [b, c]`.
std::string_view without_list_marks(std::string_view cell) {
  if (cell.starts_with('[')) cell.remove_prefix(1);
  while (cell.ends_with(',') || cell.ends_with(']')) cell.remove_suffix(1);
  const bool is_quoted = cell.size() > 2 && cell.starts_with('\'') && cell.ends_with('\'');
  return is_quoted ? cell.substr(1, cell.size() - 2) : cell;
}

// NetworkX's longer form has a node and its degree, and then a row for each neighbour.
bool is_multiline(const TableReader& table) {
  const auto& rows = table.sample();
  const auto has_dictionary = [](const auto& row) {
    return row.size() > 1 && row[1].starts_with('{');
  };
  return std::ranges::any_of(rows, has_dictionary);
}

void add_multiline(TextSource& source, TableReader& table, NetworkBuilder& builder) {
  for (TableReader::Row row; !(row = table.next()).empty();) {
    const Network::Node node = builder.named(row[0]);
    for (auto left = source.integer_in(row.size() == 2 ? row[1] : "", "a degree", 0, INT32_MAX);
         left > 0; --left) {
      if ((row = table.next()).empty()) source.fail("the file ends in a node's list of neighbours");
      builder.add_edge(node, builder.named(row[0], 1));
      builder.weighted |= row.size() > 1 && row[1] != "{}";
    }
  }
}

void add_list(TableReader::Row row, NetworkBuilder& builder) {
  std::vector<std::string_view> cells(row.begin(), row.end());
  const std::size_t colon = cells[0].ends_with(':') ? cells[0].size() - 1 : cells[0].find(": ");
  const bool has_marks = colon != std::string_view::npos || (cells.size() > 1 && cells[1] == ":");
  if (colon != std::string_view::npos) {
    cells.insert(cells.begin() + 1, trim(cells[0].substr(colon + 1)));
    cells[0] = trim(cells[0].substr(0, colon));
  }
  const Network::Node node = builder.named(cells[0]);
  for (std::string_view cell : std::span(cells).subspan(1)) {
    if (has_marks) cell = without_list_marks(cell);
    if (!cell.empty() && cell != ":" && cell != "->")
      builder.add_edge(node, builder.named(cell, 1));
  }
}

}  // namespace

Network read_adjacency_lists(TextSource& source, TableReader& table) {
  NetworkBuilder builder(source);
  if (source.options().two_mode) builder.name_modes("1", "2");
  builder.lists_both_ways = true;
  if (is_multiline(table)) add_multiline(source, table, builder);
  for (TableReader::Row row; !(row = table.next()).empty();) add_list(row, builder);
  return builder.finish();
}

// Cytoscape's simple interaction format: a node, a kind of edge, and the nodes at the other ends.
Network read_sif(TextSource& source, TableReader& table) {
  NetworkBuilder builder(source);
  for (TableReader::Row row; !(row = table.next()).empty();) {
    while (row.back().empty()) row = row.first(row.size() - 1);
    if (row.size() == 2)
      source.fail(
          fmt::format("in SIF, {} is a kind of edge, and a node must follow it", quote(row[1])));
    const Network::Node node = builder.named(row[0]);
    for (std::size_t i = 2; i < row.size(); ++i) builder.add_edge(node, builder.named(row[i]));
  }
  return builder.finish();
}

}  // namespace reckon
