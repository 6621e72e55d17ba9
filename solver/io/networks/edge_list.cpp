#include <fmt/format.h>

#include <algorithm>

#include "io/networks/network_formats.hpp"
#include "io/text/table_reader.hpp"

namespace reckon {
namespace {

using Cells = std::vector<std::string>;

struct Layout {
  std::size_t skipped = 0;  // rows before the data
  std::size_t from = 0, to = 1;
};

bool is_number(const std::string& text) { return to_number(text).has_value(); }

// A header's words without case or punctuation: "# From_Node" is "fromnode".
std::optional<Layout> named_columns(const Cells& row) {
  Cells words;
  for (const std::string& cell : row) {
    std::erase_if(words.emplace_back(lower_case(cell)), [](char c) {
      return std::string_view("#_- .:").find(c) != std::string_view::npos;
    });
  }
  static const std::vector<std::pair<std::string, std::string>> pairs{{"source", "target"},
                                                                      {"from", "to"},
                                                                      {"src", "dst"},
                                                                      {"src", "dest"},
                                                                      {"source", "destination"},
                                                                      {"sourceid", "targetid"},
                                                                      {"fromnodeid", "tonodeid"},
                                                                      {"fromnode", "tonode"},
                                                                      {"fromid", "toid"},
                                                                      {"node1", "node2"},
                                                                      {"nodea", "nodeb"},
                                                                      {"id1", "id2"},
                                                                      {"vertex1", "vertex2"},
                                                                      {"startid", "endid"},
                                                                      {"ego", "alter"},
                                                                      {"sender", "receiver"}};
  for (const auto& [from, to] : pairs) {
    if (find_name(from, words) && find_name(to, words)) {
      return Layout{0, *find_name(from, words), *find_name(to, words)};
    }
  }
  return std::nullopt;
}

// Whether this row has words in a column where all the rows below have numbers.
bool stands_over_numbers(const Cells& row, std::span<const Cells> below) {
  const auto heads = [&](std::size_t column) {
    return !row[column].empty() && !is_number(row[column]) &&
           std::ranges::all_of(below, [&](const Cells& other) {
             return column < other.size() && is_number(other[column]);
           });
  };
  if (below.empty() || std::ranges::any_of(row, is_number)) return false;
  return (heads(0) && heads(1)) || (row.size() > 2 && heads(2));
}

Layout find_layout(std::span<const Cells> rows, const TextSource& source) {
  constexpr std::size_t most_above = 10;
  for (std::size_t i = 0; i < std::min(rows.size(), most_above); ++i) {
    if (std::optional<Layout> layout = named_columns(rows[i])) {
      layout->skipped = i + 1;
      return *layout;
    }
    if (rows[i].size() > 1 && is_number(rows[i][0]) && is_number(rows[i][1])) break;
  }
  const auto is_title = [](const Cells& row) {
    return !is_number(row[0]) && std::ssize(row) - std::ranges::count(row, "") < 2;
  };
  const auto first =
      static_cast<std::size_t>(std::ranges::find_if_not(rows, is_title) - rows.begin());
  if (first == rows.size() || rows[first].size() < 2) return {first == rows.size() ? 0 : first};
  const Cells& row = rows[first];
  if (row[0].empty() && row.size() > 2) return {first + 1, 1, 2};  // R and pandas number the rows
  if (stands_over_numbers(row, rows.subspan(first + 1))) {
    source.warn(
        fmt::format("the row with {} and {} was taken as a header", quote(row[0]), quote(row[1])));
    return {first + 1};
  }
  return {first};
}

// A header of unknown words looks like an edge whose ends have no other.
void warn_of_lone_first_edge(const Network& network, const TextSource& source) {
  if (network.edge_count() < 2 || is_number(network.name(0)) || network.neighbors(0).size() != 1 ||
      network.neighbors(0)[0] != 1 || network.neighbors(1).size() != 1) {
    return;
  }
  source.warn(
      fmt::format("the first row, {} and {}, was read as an edge; if it is a header, name "
                  "those columns source and target",
                  quote(network.name(0)), quote(network.name(1))));
}

}  // namespace

Network read_edge_list(TextSource& source, char delimiter) {
  NetworkBuilder builder(source);
  const std::string_view head = source.head();
  builder.directed = head.starts_with("# Directed") || head.starts_with("% asym");
  TableReader table(source, delimiter);
  const Layout layout = find_layout(table.sample(), source);
  for (std::size_t i = 0; i < layout.skipped; ++i) table.next();
  std::size_t width = 0;
  for (TableReader::Row row; !(row = table.next()).empty();) {
    if (row.size() <= std::max(layout.from, layout.to) || row[layout.from].empty() ||
        row[layout.to].empty()) {
      source.fail(fmt::format(
          "an edge needs two nodes, but this row starts {} and has no such pair", quote(row[0])));
    }
    if (width == 0) width = row.size();
    if (row.size() > 2) {
      const bool has_dictionary = row[2].starts_with('{');
      if (std::max(row.size(), width) > 3 && row.size() != width && !has_dictionary &&
          is_blank(table.delimiter())) {
        source.fail(
            fmt::format("this row has {} fields and the first has {}: an edge list has one "
                        "edge a row, and a name with spaces needs quotes",
                        row.size(), width));
      }
      builder.weighted |=
          !row.back().empty() && row.back() != "{}" && (layout.from == 0 || row.size() > 3);
    }
    builder.add_edge(row[layout.from], row[layout.to]);
  }
  Network network = builder.finish();
  if (layout.skipped == 0) warn_of_lone_first_edge(network, source);
  return network;
}

}  // namespace reckon
