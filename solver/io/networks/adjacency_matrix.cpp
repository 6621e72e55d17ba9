// A table of numbers, perhaps with names above it and to its left. An entry that is not 0 is an
// edge.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/unicode.hpp"
#include "io/networks/column_profile.hpp"
#include "io/networks/network_formats.hpp"

namespace reckon {
namespace {

// Numbers can be names, so the first row and column are kept as text until the size is known.
class MatrixReader {
 public:
  MatrixReader(TextSource& source, TableReader& table)
      : source_(source), table_(table), builder_(source), is_two_mode_(source.options().two_mode) {}

  Network read() {
    read_cells();
    find_names();
    const std::size_t rows = left_.size() - first_row_;
    const std::size_t columns = top_.size() - first_column_;
    if (rows != columns && !is_two_mode_) {
      source_.fail(
          fmt::format("the matrix has {} and {}, so it is no adjacency matrix: give "
                      "--two-mode if they are different nodes, or --columns A,B for an "
                      "edge list",
                      counted(rows, "row"), counted(columns, "column")));
    }
    name_nodes();
    for (std::size_t c = first_column_; first_row_ == 0 && c < top_.size(); ++c)
      keep(0, c, top_[c]);
    for (std::size_t r = 1; first_column_ == 0 && r < left_.size(); ++r) keep(r, 0, left_[r]);
    for (const auto [row, column] : entries_)
      builder_.add_edge(row_nodes_[row], column_nodes_[column]);
    builder_.lists_both_ways = !is_two_mode_;
    return builder_.finish();
  }

 private:
  void read_cells() {
    const std::size_t titles = count_titles(table_.sample());
    for (std::size_t i = 0; i < titles && titles < table_.sample().size(); ++i) table_.next();
    const bool has_spare_cell = ends_with_separators(CellRows(table_.sample()).subspan(titles));
    for (TableReader::Row row; !(row = table_.next()).empty();) {
      if (has_spare_cell && row.size() > 1 && row.back().empty()) row = row.first(row.size() - 1);
      if (left_.empty()) top_.assign(row.begin(), row.end());
      // R writes no corner above the rows' names.
      if (left_.size() == 1 && row.size() == top_.size() + 1)
        left_[0] = *top_.emplace(top_.begin());
      if (!left_.empty() && row.size() != top_.size())
        source_.fail(
            fmt::format("this row has {} cells, and the first has {}", row.size(), top_.size()));
      left_.emplace_back(row[0]);
      lines_.push_back(source_.line());
      for (std::size_t c = 1; left_.size() > 1 && c < row.size(); ++c)
        keep(left_.size() - 1, c, row[c]);
    }
    if (left_.size() < 2 || top_.size() < 2)
      source_.fail("a matrix needs two rows and two columns");
  }

  void keep(std::size_t row, std::size_t column, std::string_view cell) {
    if (cell == "0") return;
    const std::optional<double> entry = matrix_entry(cell);
    if (!entry)
      source_.fail_at(lines_[row], fmt::format("the entry {} is not a number", quote(cell)));
    if (*entry != 0)
      entries_.push_back({static_cast<Network::Node>(row), static_cast<Network::Node>(column)});
    builder_.weighted |= *entry != 0 && *entry != 1;
  }

  static bool has_words(std::span<const std::string> cells) {
    return std::ranges::any_of(cells, [](const auto& cell) { return !matrix_entry(cell); });
  }

  static bool are_distinct(std::span<const std::string> cells) {
    return std::set(cells.begin(), cells.end()).size() == cells.size();
  }

  void find_names() {
    const auto above = std::span(top_).subspan(1);
    const auto beside = std::span(left_).subspan(1);
    const bool has_corner = !to_number(top_[0]) && are_distinct(above) && are_distinct(beside);
    bool has_header = has_words(above);
    bool has_names = has_words(beside);
    if (has_corner && (top_[0].empty() ? above.size() > 2 || !above[0].empty()
                                       : has_header == has_names && !has_header))
      has_header = has_names = true;
    if (has_header && has_corner && top_.size() == left_.size() && !is_two_mode_) has_names = true;
    if (is_two_mode_ && has_header && has_corner && beside.size() > 2) has_names = true;
    if (!is_two_mode_ && !has_names && left_.size() == top_.size() + 1)
      has_header = are_distinct(top_);
    if (!is_two_mode_ && !has_header && top_.size() == left_.size() + 1)
      has_names = are_distinct(left_);
    first_row_ = has_header ? 1 : 0;
    first_column_ = has_names ? 1 : 0;
  }

  // Without names, nodes are numbered from 0, as NumPy and NetworkX have them.
  std::vector<Network::Node> nodes_of(const Cells& names, std::size_t first, bool are_names,
                                      int end) {
    std::vector<Network::Node> nodes(first);
    std::set<Network::Node> seen;
    for (std::size_t i = first; i < names.size(); ++i) {
      nodes.push_back(builder_.named(are_names ? names[i] : std::to_string(i - first), end));
      if (!seen.insert(nodes.back()).second)
        source_.fail(fmt::format("the matrix has the name {} twice", quote(names[i])));
    }
    return nodes;
  }

  void name_nodes() {
    const bool has_header = first_row_ == 1;
    const bool has_names = first_column_ == 1;
    if (is_two_mode_) {
      builder_.name_modes("row", "column");
      row_nodes_ = nodes_of(left_, first_row_, has_names, 0);
      column_nodes_ = nodes_of(top_, first_column_, has_header, 1);
      return;
    }
    const bool by_header = has_header && !has_names;
    const Cells& names = by_header ? top_ : left_;
    const std::size_t first = by_header ? first_column_ : first_row_;
    const auto nodes = nodes_of(names, first, has_header || has_names, 0);
    row_nodes_.resize(first_row_);
    column_nodes_.resize(first_column_);
    for (auto* side : {&row_nodes_, &column_nodes_})
      side->insert(side->end(), nodes.begin() + static_cast<std::ptrdiff_t>(first), nodes.end());
    if (has_header && has_names) match_columns();
  }

  // Columns go by their names if those are the rows'. R may have respelt them, or made them up.
  void match_columns() {
    const auto known = std::count_if(top_.begin() + 1, top_.end(),
                                     [&](const auto& name) { return builder_.knows(name); });
    if (known + 1 == std::ssize(top_)) {
      column_nodes_ = nodes_of(top_, 1, true, 0);
      return;
    }
    for (std::size_t i = 1; i < top_.size(); ++i) {
      const std::string row = letters_and_digits(left_[i]);
      const std::string column = letters_and_digits(top_[i]);
      if ((!row.empty() && is_one_of(column, {row, 'x' + row, 'v' + row})) ||
          top_[i] == fmt::format("V{}", i) || top_[i] == std::to_string(i - 1)) {
        continue;
      }
      source_.fail_at(lines_[i],
                      fmt::format("this row is {}, but its column is {}: give --two-mode "
                                  "if rows and columns are different nodes",
                                  quote(left_[i]), quote(top_[i])));
    }
  }

  TextSource& source_;
  TableReader& table_;
  NetworkBuilder builder_;
  bool is_two_mode_;
  Cells top_, left_;
  std::vector<long> lines_;
  std::size_t first_row_ = 0, first_column_ = 0;  // of the numbers
  std::vector<Network::Edge> entries_;
  std::vector<Network::Node> row_nodes_, column_nodes_;
};

}  // namespace

std::optional<double> matrix_entry(std::string_view cell) {
  if (const std::optional<double> number = to_number(cell)) return number;
  if (cell.empty() || is_missing_word(cell) || is_one_of(cell, {"false", "-", "."})) return 0;
  std::string pointed(cell);  // only whether it is 0 matters, so a comma may mark anything
  std::ranges::replace(pointed, ',', '.');
  return same_word(cell, "true") ? 1 : to_number(pointed);
}

Network read_adjacency_matrix(TextSource& source, TableReader& table) {
  return MatrixReader(source, table).read();
}

}  // namespace reckon
