#include "io/networks/table_shape.hpp"

#include <algorithm>
#include <map>

#include "core/unicode.hpp"
#include "io/networks/column_profile.hpp"
#include "io/networks/network_formats.hpp"

namespace reckon {
namespace {

using Entries = std::vector<std::vector<std::optional<double>>>;

// Past so many rows and columns: a square of numbers that has no loops, or only 0 and 1, or is
// symmetric. An edge list with three or four columns can be symmetric by chance.
bool is_adjacency(const Entries& entries, std::size_t top, std::size_t left, std::size_t smallest) {
  const std::size_t size = entries.size() - top;
  const auto rows = std::span(entries).subspan(top);
  const auto fits = [&](const auto& row) { return row.size() == left + size; };
  if (size < smallest || !std::ranges::all_of(rows, fits)) return false;
  bool is_hollow = true;
  bool is_binary = true;
  bool is_symmetric = size > 4;
  for (std::size_t i = 0; i < size; ++i) {
    is_hollow &= rows[i][left + i] == 0;
    for (std::size_t j = 0; j < size; ++j) {
      const std::optional<double> entry = rows[i][left + j];
      if (!entry) return false;
      is_binary &= *entry == 0 || *entry == 1;
      is_symmetric &= entry == rows[j][left + i];
    }
  }
  return is_hollow || is_binary || is_symmetric;
}

bool has_names_on_both_sides(CellRows rows) {
  const Cells& top = rows[0];
  if (rows.size() < 3 || (to_number(top[0]) && top.size() == rows[1].size())) return false;
  std::set<std::string> names;
  for (const std::string& name : top) names.insert(folded(name));
  // R puts an X before a heading that is a number.
  return std::ranges::all_of(rows.subspan(1), [&](const Cells& row) {
    const std::string name = folded(row[0]);
    return names.contains(name) || names.contains("x" + name) || names.contains("v" + name);
  });
}

// An edge list's second column names nodes, so it is not mostly 0 and 1 beside other zeros.
bool is_like_incidence(std::span<const std::vector<std::optional<double>>> rows) {
  const auto count = [&](std::size_t column, double value) -> std::size_t {
    return std::ranges::count_if(
        rows, [&](const auto& row) { return column < row.size() && row[column] == value; });
  };
  if (rows.size() < 3 || (3 * count(1, 0) < rows.size() && count(1, 0) + count(1, 1) < rows.size()))
    return false;
  for (std::size_t column = 2; column < rows[0].size(); ++column) {
    if (5 * count(column, 0) >= rows.size() && count(column, 0) < rows.size()) return true;
  }
  return false;
}

// A stray word or a lost cell must not turn a matrix into an edge list.
bool is_matrix(const TableReader& table, const TextSource& source) {
  constexpr std::size_t wide = 50;  // no edge list has so many columns of numbers
  const CellRows rows = CellRows(table.sample()).subspan(count_titles(table.sample()));
  if (rows.empty()) return false;
  const std::size_t spare = ends_with_separators(rows) ? 1 : 0;
  const std::size_t width = rows.back().size() - spare;
  if (width < 3) return false;
  Entries entries;
  std::size_t cells = 0;
  std::size_t numbers = 0;
  for (const Cells& row : rows) {
    auto& read = entries.emplace_back();
    for (const std::string& cell : std::span(row).first(row.size() - spare)) {
      read.push_back(matrix_entry(cell));
      if (entries.size() == 1 || read.size() == 1) continue;
      ++cells;
      numbers += read.back() ? 1 : 0;
    }
  }
  const auto is_near = [&](std::size_t size) { return size + 2 >= width && size <= width + 2; };
  if (3 * numbers < 2 * cells || !std::ranges::all_of(rows, is_near, &Cells::size)) return false;
  const bool is_square = table.is_all_sampled() ? is_near(rows.size()) : rows.size() <= width;
  const bool has_names = has_names_on_both_sides(rows);
  const std::size_t smallest = has_names || !entries.back()[0] ? 2 : 3;
  if (is_square && (has_names ? width > 3 || is_adjacency(entries, 1, 1, 2)
                              : !table.is_all_sampled() && width >= wide))
    return true;
  if (is_adjacency(entries, 0, 0, smallest) || is_adjacency(entries, 1, 0, smallest) ||
      is_adjacency(entries, 0, 1, smallest))
    return true;
  const bool may_be_one = (is_square && std::min(width, rows.size()) >= 5) || width >= wide ||
                          is_like_incidence(std::span(entries).subspan(1));
  if (!may_be_one || source.options().two_mode) return may_be_one;
  source.fail(
      "this may be a matrix: give --format adjacency if it is, --two-mode if its rows and columns "
      "are different nodes, or --columns A,B if it is an edge list");
}

// Each node has one row, and there is a colon after it, or the names beyond the second column are
// nodes too.
bool is_lists(const TableReader& table, const TextSource& source) {
  const CellRows rows = table.sample();
  std::map<std::string_view, const Cells*> own_rows;
  std::set<std::string_view> ends;
  std::set<std::string_view> further;
  std::set<std::size_t> widths;
  bool has_colons = rows.size() > 1;
  for (const Cells& row : rows) {
    if (!own_rows.emplace(row[0], &row).second) return false;
    for (std::size_t i = 0; i < filled_width(row); ++i) (i < 2 ? ends : further).insert(row[i]);
    widths.insert(filled_width(row));
    const std::string_view second = row.size() > 1 ? row[1] : std::string_view();
    has_colons &= (row[0].ends_with(':') || row[0].find(": ") != second.npos || second == ":") &&
                  second.find(": ") == second.npos;
  }
  const std::size_t nodes =
      std::ranges::count_if(further, [&](auto x) { return ends.contains(x); });
  constexpr std::size_t most_widths = 4;  // of an edge list whose last cells may be empty
  if (has_colons || further.empty() || (2 * nodes < further.size() && widths.size() <= most_widths))
    return has_colons;

  const auto has_own_row = [&](const Cells& row) {
    return row.size() > 1 && own_rows.contains(row[1]);
  };
  if (widths.size() == 1 && std::ranges::none_of(rows, has_own_row)) return false;
  bool is_closed = table.is_all_sampled();
  bool is_mutual = true;
  bool has_repeats = false;
  for (const Cells& row : rows) {
    for (std::size_t i = 1; i < filled_width(row); ++i) {
      const auto other = own_rows.find(row[i]);
      is_closed &= other != own_rows.end();
      is_mutual = is_mutual && is_closed && std::ranges::count(*other->second, row[0]) > 0;
      has_repeats |= i > 1 && (row[i] == row[0] || row[i] == row[1]);
    }
  }
  const bool may_be_weights = to_number(*further.begin()) && *widths.begin() > 1 &&
                              (widths.size() == 1 || *widths.rbegin() <= 3);
  if (is_closed && !has_repeats && (is_mutual || !may_be_weights)) return true;
  const bool is_varied = 2 * further.size() >= rows.size() && rows.size() > 3;
  if (may_be_weights && (has_repeats || (widths.size() == 1 && !(is_closed && is_varied))))
    return false;
  source.fail(
      "nodes are named beyond the second column: give --format adjlist if this is an "
      "adjacency list, or --columns A,B for the two ends of an edge list");
}

// Cytoscape's own words for kinds of edge, and arrows.
bool is_interactions(CellRows rows) {
  return std::ranges::any_of(rows, [](const Cells& row) { return row.size() > 2; }) &&
         std::ranges::all_of(rows, [](const Cells& row) {
           return row.size() == 1 ||
                  (row.size() > 2 && is_one_of(row[1], {"pp", "pd", "pr", "rc", "cr", "gl", "pm",
                                                        "mp", "->", "--", "<->", "-"}));
         });
}

}  // namespace

TableShape shape_of(const TableReader& table, const EdgeLayout& layout, const TextSource& source) {
  if (layout.are_ends_sure) return TableShape::edges;
  if (is_matrix(table, source)) return TableShape::matrix;
  if (!layout.header.empty()) return TableShape::edges;
  if (is_interactions(table.sample())) return TableShape::interactions;
  return is_lists(table, source) ? TableShape::lists : TableShape::edges;
}

}  // namespace reckon
