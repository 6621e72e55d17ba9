#include "io/networks/table_shape.hpp"

#include <algorithm>
#include <map>

#include "core/unicode.hpp"
#include "io/networks/column_profile.hpp"
#include "io/networks/network_formats.hpp"

namespace reckon {
namespace {

// The numbers of a table, less a first row and a first column if those are names.
class Block {
 public:
  Block(const TableReader& table, Rows rows, bool has_header, bool has_names) {
    for (const Cells& row : rows.subspan(has_header ? 1 : 0)) {
      std::vector<double>& entries = entries_.emplace_back();
      for (const std::string& cell : std::span(row).subspan(has_names ? 1 : 0)) {
        const std::optional<double> entry = matrix_entry(table, cell);
        is_sound_ &= entry.has_value();
        entries.push_back(entry.value_or(0));
      }
      is_sound_ &= entries.size() == entries_[0].size();
      if (!is_sound_) return;
    }
  }

  [[nodiscard]] std::size_t width() const {
    return is_sound_ && !entries_.empty() ? entries_[0].size() : 0;
  }
  [[nodiscard]] bool is_square() const { return width() > 1 && width() == entries_.size(); }

  /// For a square. An edge list with three or four columns can be symmetric by chance.
  [[nodiscard]] bool is_like_adjacency() const {
    bool is_hollow = true;
    bool is_binary = true;
    bool is_symmetric = width() > 4;
    for (std::size_t i = 0; i < width(); ++i) {
      is_hollow &= entries_[i][i] == 0;
      for (std::size_t j = 0; j < width(); ++j) {
        is_binary &= entries_[i][j] == 0 || entries_[i][j] == 1;
        is_symmetric &= entries_[i][j] == entries_[j][i];
      }
    }
    return is_hollow || is_binary || is_symmetric;
  }

  /// Whether zeros are common in two columns, as they are not among nodes and weights.
  [[nodiscard]] bool is_like_incidence() const {
    const auto zeros = [&](std::size_t column) -> std::size_t {
      return std::ranges::count_if(entries_, [&](const auto& row) { return row[column] == 0; });
    };
    std::size_t mixed = 0;
    for (std::size_t c = 0; c < width(); ++c)
      mixed += 5 * zeros(c) >= entries_.size() && zeros(c) < entries_.size() ? 1 : 0;
    const auto is_small = [](const auto& row) { return row[0] == 0 || row[0] == 1; };
    return mixed >= 2 && entries_.size() > 2 &&
           (std::ranges::all_of(entries_, is_small) ||
            (width() > 2 && 3 * zeros(0) >= entries_.size()));
  }

 private:
  std::vector<std::vector<double>> entries_;
  bool is_sound_ = true;
};

bool has_names_on_both_sides(Rows rows) {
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

bool is_sound_matrix(const TableReader& table, Rows rows, const TextSource& source) {
  constexpr std::size_t wide = 50;  // no edge list has so many columns of numbers
  if (rows.empty() || rows.back().size() < 3) return false;
  const Block inner(table, rows, true, true);
  if (!table.is_all_sampled() && rows.size() == 1 && rows[0].size() >= wide) return true;
  if (inner.width() == 0) return false;
  if (!table.is_all_sampled() && inner.width() >= wide && rows.size() <= inner.width() + 1)
    return true;
  if (inner.is_square() && has_names_on_both_sides(rows) &&
      (inner.width() > 2 || inner.is_like_adjacency())) {
    return true;
  }
  const Block all(table, rows, false, false);
  const bool has_words_at_left = !matrix_entry(table, rows.back()[0]);
  for (const Block& block :
       {all, Block(table, rows, true, false), Block(table, rows, false, true)}) {
    if (block.is_square() && (block.width() > 2 || has_words_at_left) && block.is_like_adjacency())
      return true;
  }
  if (all.is_square() && all.width() > 4) {
    source.fail(
        "this is a square of numbers: give --format adjacency if it is a matrix, or "
        "--columns A,B if it is an edge list");
  }
  if (!inner.is_like_incidence() && inner.width() < wide) return false;
  if (source.options().two_mode) return true;
  source.fail(
      "this looks like a matrix, but not one with the same nodes on both sides: give "
      "--two-mode if its rows and columns are different nodes, or --columns A,B if it is "
      "an edge list");
}

// A stray word, a lost cell or a column of remarks must not turn a matrix into an edge list.
bool is_flawed_matrix(const TableReader& table, Rows rows) {
  constexpr std::size_t smallest = 5;
  constexpr double most = 0.7;  // of the cells below the first row; the names are among the rest
  if (rows.size() < smallest || rows[0].size() < smallest) return false;
  const auto is_near_width = [&](std::size_t size) {
    return size + 2 >= rows[0].size() && size <= rows[0].size() + 2;
  };
  double cells = 0;
  double entries = 0;
  double zeros = 0;
  double ones = 0;
  for (const Cells& row : rows.subspan(1)) {
    if (!is_near_width(row.size())) return false;
    for (const std::string& cell : row) {
      const std::optional<double> entry = matrix_entry(table, cell);
      ++cells;
      entries += entry ? 1 : 0;
      zeros += entry == 0 && !cell.empty() ? 1 : 0;
      ones += entry == 1 ? 1 : 0;
    }
  }
  // An edge list has two other cells in nearly every row.
  const auto height = static_cast<double>(rows.size() - 1);
  if (cells - zeros - ones < 1.5 * height && zeros > height) return true;
  const bool is_square =
      table.is_all_sampled() ? is_near_width(rows.size()) : rows.size() < rows[0].size();
  return is_square && entries > most * cells &&
         (zeros + 1 >= height || has_names_on_both_sides(rows));
}

bool is_matrix(const TableReader& table, const TextSource& source) {
  Rows rows = Rows(table.sample()).subspan(count_titles(table.sample()));
  std::vector<Cells> trimmed;
  if (ends_with_separators(rows)) {
    trimmed.assign(rows.begin(), rows.end());
    for (Cells& row : trimmed) row.pop_back();
    rows = trimmed;
  }
  if (is_sound_matrix(table, rows, source)) return true;
  if (!is_flawed_matrix(table, rows)) return false;
  if (has_names_on_both_sides(rows)) return true;  // its reader names the flaw
  source.fail(
      "this looks like a matrix with a flaw: give --format adjacency to see where, or --columns "
      "A,B if it is an edge list");
}

// What shows that each row is a node and its neighbours.
struct ListSigns {
  explicit ListSigns(Rows rows) {
    std::map<std::string_view, const Cells*> own_rows;
    std::set<std::string_view> ends;
    std::set<std::size_t> widths;
    for (const Cells& row : rows) {
      has_one_row_each &= own_rows.emplace(row[0], &row).second;
      ends.insert(row.begin(), row.begin() + std::min<std::ptrdiff_t>(std::ssize(row), 2));
      widths.insert(filled_width(row));
    }
    if (!has_one_row_each || rows.empty()) return;
    is_ragged = widths.size() > 1;
    has_many_widths = widths.size() > most_widths;
    is_too_ragged = is_ragged && (*widths.begin() == 1 || *widths.rbegin() > 3);
    for (const Cells& row : rows) {
      for (std::size_t i = 1; i < filled_width(row); ++i) {
        const auto other = own_rows.find(row[i]);
        is_closed &= other != own_rows.end();
        is_mutual = is_mutual && is_closed && std::ranges::count(*other->second, row[0]) > 0;
        has_node_second |= i == 1 && other != own_rows.end();
        if (i < 2) continue;
        further.insert(row[i]);
        has_repeats |= row[i] == row[0] || row[i] == row[1];
        has_numbers |= to_number(row[i]).has_value();
      }
    }
    named = std::ranges::count_if(further, [&](auto name) { return ends.contains(name); });
  }

  bool has_one_row_each = true, is_closed = true, is_mutual = true;
  static constexpr std::size_t most_widths = 4;  // of an edge list whose last cells may be empty

  bool has_node_second = false;
  bool has_many_widths = false, is_ragged = false, is_too_ragged = false, has_repeats = false,
       has_numbers = false;
  std::set<std::string_view> further;  // beyond the second column
  std::size_t named = 0;               // of those, the ones that are in the first two as well
};

bool is_lists(const TableReader& table, const TextSource& source) {
  const Rows rows = table.sample();
  const auto has_colon = [](const Cells& row) {
    return row[0].ends_with(':') || row[0].find(": ") != std::string::npos ||
           (row.size() > 1 && row[1] == ":");
  };
  const ListSigns signs(rows);
  if (!signs.has_one_row_each) return false;
  if (rows.size() > 1 && std::ranges::all_of(rows, has_colon) &&
      std::ranges::none_of(rows, [](const Cells& row) {
        return row.size() > 1 && row[1].find(": ") != std::string::npos;
      }))
    return true;
  if (signs.further.empty() || (2 * signs.named < signs.further.size() && !signs.has_many_widths))
    return false;
  if (!signs.has_node_second && !signs.is_ragged) return false;
  const bool is_closed = signs.is_closed && table.is_all_sampled();
  if (is_closed && !signs.has_repeats &&
      (signs.is_too_ragged || signs.is_mutual || !signs.has_numbers))
    return true;
  // Whole weights can pass for nodes.
  const bool is_varied = 2 * signs.further.size() >= rows.size() && rows.size() > 3;
  if (signs.has_numbers && !signs.is_too_ragged &&
      (signs.has_repeats || !(signs.is_ragged || (is_closed && is_varied)))) {
    return false;
  }
  source.fail(
      "nodes are named beyond the second column: give --format adjlist if this is an "
      "adjacency list, or --columns 1,2 if it is an edge list");
}

// Cytoscape's own words for kinds of edge, and arrows.
bool is_interactions(Rows rows) {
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
