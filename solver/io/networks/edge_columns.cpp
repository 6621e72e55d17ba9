#include "io/networks/edge_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/networks/column_profile.hpp"

namespace reckon {
namespace {

bool is_number(const std::string& text) { return to_number(text).has_value(); }

// A word stands over numbers or dates; or else two are usual headings, and do not come again.
bool is_header(const Cells& row, CellRows below) {
  const auto holds_words = [&](std::size_t column) {
    return ColumnProfile(below, column).kind == ColumnProfile::word;
  };
  if (below.empty()) return false;
  if (row[0] == "0" && row[1] == "1") {  // as pandas calls the columns that have no names
    return std::ranges::none_of(below, [](const Cells& other) {
      return other.size() < 2 || is_number(other[0]) || is_number(other[1]);
    });
  }
  if (std::ranges::any_of(row, is_number)) return false;
  for (std::size_t c = 0; c < std::min(filled_width(row), ColumnProfile::most); ++c) {
    if (!row[c].empty() && !is_missing_word(row[c]) && !is_date_like(row[c]) && !holds_words(c))
      return true;
  }
  const auto is_heading = [](const std::string& cell) {
    return is_heading_of_nodes(cell) || is_heading_of_data(cell);
  };
  const auto shows_data = [&](const Cells& other) {
    return other != row &&
           (std::ranges::count_if(other, is_heading) >= 2 ||
            std::ranges::find_first_of(other, std::span(row).first(2)) != other.end());
  };
  return std::ranges::count_if(row, is_heading) >= 2 && std::ranges::none_of(below, shows_data);
}

EdgeLayout find_header(CellRows rows, const Cells& wanted) {
  constexpr std::size_t most_above = 10;
  for (std::size_t i = 0; i < std::min(rows.size(), most_above); ++i) {
    const auto is_there = [&](const std::string& name) {
      return find_name(name, rows[i]).has_value();
    };
    if (named_ends(rows[i]) || (!wanted.empty() && std::ranges::all_of(wanted, is_there)))
      return {i + 1, rows[i]};
    if (rows[i].size() > 1 && is_number(rows[i][0]) && is_number(rows[i][1])) break;
  }
  const std::size_t first = count_titles(rows);
  if (first == rows.size() || rows[first].size() < 2) return {first == rows.size() ? 0 : first};
  const Cells& row = rows[first];
  if (row[0].empty() && row.size() > 2) return {first + 1, row};
  if (!is_header(row, rows.subspan(first + 1))) return {first};
  return {.skipped = first + 1, .header = row, .is_header_guessed = true};
}

std::size_t column_called(const std::string& name, CellRows rows, const EdgeLayout& layout,
                          const TextSource& source) {
  if (is_digits(name)) return source.integer_in(name, "a place in --columns", 1, 1 << 20) - 1;
  const Cells& header = layout.header.empty() && !rows.empty() ? rows[0] : layout.header;
  const auto found = find_name(name, header);
  if (!found)
    source.fail(fmt::format("there is no column {}{}", quote(name), suggest(name, header)));
  if (std::ranges::count(header, header[*found]) > 1)
    source.fail(fmt::format("two columns are called {}", quote(name)));
  return *found;
}

std::size_t count_shared(const ColumnProfile& a, const ColumnProfile& b) {
  return std::ranges::count_if(a.values,
                               [&](const auto& value) { return b.values.contains(value); });
}

// Whether two columns could be ends. Small weights meet ids by chance, so numbers must also span
// much the same range, or be the top of a long sorted list.
bool draw_on_same_names(const ColumnProfile& a, const ColumnProfile& b) {
  constexpr std::size_t most_weights = 100;
  const std::size_t shared = count_shared(a, b);
  if (a.kind != b.kind || shared == 0 || a.values.size() + b.values.size() - shared < 3)
    return false;
  if (a.kind != ColumnProfile::whole) return a.kind == ColumnProfile::word;
  constexpr double few_ids = 10;  // whose ranges say nothing
  const double span = std::max(a.high, b.high) - std::min(a.low, b.low) + 1;
  const double overlap = std::min(a.high, b.high) - std::max(a.low, b.low) + 1;
  return span < few_ids || 4 * overlap >= span ||
         (std::ranges::is_sorted(a.numbers) && b.values.size() > most_weights);
}

// Its first ends count up as row numbers do, but each is the second end of the row above.
bool is_path(const ColumnProfile& first, const ColumnProfile& second) {
  const std::vector<double>& ids = first.numbers;
  return ids.size() > 1 && ids.size() == second.numbers.size() &&
         std::equal(ids.begin() + 1, ids.end(), second.numbers.begin());
}

bool numbers_the_rows(const ColumnProfile& first, const ColumnProfile& second) {
  const std::vector<double>& ids = first.numbers;
  const auto skips = [](double a, double b) { return b != a + 1; };
  return ids.size() >= 4 && std::ranges::adjacent_find(ids, skips) == ids.end() &&
         !is_path(first, second);
}

// The cell with no heading may also be the last: a weight, where no first end comes twice.
bool has_ends_after_first_column(CellRows rows) {
  const ColumnProfile first(rows, 0);
  const ColumnProfile second(rows, 1);
  const bool rises = first.kind == ColumnProfile::whole && std::ranges::is_sorted(first.numbers);
  return second.kind == ColumnProfile(rows, 2).kind &&
         (first.kind != second.kind || (rises && !is_path(first, second)));
}

const char* other_content(const ColumnProfile& own, const ColumnProfile& other, bool is_wide) {
  const auto alone_lies_in = [&](double low, double high) {
    return own.kind == ColumnProfile::whole && own.low >= low && own.high <= high &&
           (other.kind != own.kind || other.low < low || other.high > high) &&
           count_shared(own, other) == 0;
  };
  if (own.kind == ColumnProfile::fraction &&
      (other.kind != own.kind || std::max(-own.low, own.high) <= 1))
    return "fractions";
  if (!is_wide) return nullptr;
  if (own.kind == ColumnProfile::date && other.kind != own.kind) return "dates";
  if (alone_lies_in(1e9, 2e9) && other.high < 1e8) return "times";
  return alone_lies_in(1800, 2100) ? "years" : nullptr;
}

}  // namespace

std::string EdgeLayout::name_of(std::size_t column) const {
  const bool has_name =
      column < header.size() && !header[column].empty() && !is_digits(header[column]);
  return has_name ? header[column] : std::to_string(column + 1);
}

EdgeLayout find_edge_layout(const TableReader& table, const TextSource& source) {
  const CellRows rows = table.sample();
  const Cells& given = source.options().columns;
  Cells names = given;
  std::erase_if(names, is_digits);
  EdgeLayout layout = find_header(rows, names);
  if (!layout.header.empty() && table.has_row_names(layout.skipped - 1) &&
      has_ends_after_first_column(rows.subspan(layout.skipped)))
    layout.header.emplace(layout.header.begin());
  const std::optional<Ends> named = named_ends(layout.header);
  layout.are_ends_sure = named || !given.empty();
  if (!given.empty()) {
    layout.ends = {column_called(given[0], rows, layout, source),
                   column_called(given[1], rows, layout, source)};
    if (layout.ends.from == layout.ends.to) source.fail("--columns names one column twice");
  } else if (named) {
    layout.ends = *named;
  } else if (layout.header.size() > 2 && layout.header[0].empty()) {
    layout.ends = {1, 2};  // R and pandas number the rows
  }
  return layout;
}

void check_ends(const TableReader& table, const EdgeLayout& layout, const TextSource& source) {
  const CellRows rows = CellRows(table.sample()).subspan(layout.skipped);
  const std::size_t width = rows.empty() ? 0 : filled_width(rows[rows.size() / 2]);
  std::vector<ColumnProfile> columns;
  while (columns.size() < std::min(width, ColumnProfile::most))
    columns.emplace_back(rows, columns.size());
  const auto [from, to] = layout.ends;
  if (width <= to) return;
  const auto refuse = [&](const std::string& doubt, std::optional<Ends> better = {}) {
    source.fail(fmt::format(
        "{}; name the two ends, as with --columns {}", doubt,
        better ? printable(layout.name_of(better->from) + "," + layout.name_of(better->to))
               : "A,B"));
  };
  const auto is_data = [&](std::size_t column) {
    return is_heading_of_data(layout.name_of(column));
  };

  const bool is_wide = width > to + 1;
  for (const auto& [own, other] : {std::pair(from, to), std::pair(to, from)}) {
    const char* content = other_content(columns[own], columns[other], is_wide);
    if (content == nullptr && is_wide && is_data(own)) content = "data on the edges";
    if (content != nullptr)
      refuse(fmt::format("the column {} holds {}, not nodes", quote(layout.name_of(own)), content));
  }
  // A tree has a row for each node too, but its second heading names one.
  if (const std::string second = lower_case(layout.name_of(to));
      is_one_of(layout.name_of(from), {"id", "node", "name"}) && rows.size() > 2 &&
      columns[from].values.size() == rows.size() && 2 * columns[to].values.size() <= rows.size() &&
      !is_heading_of_nodes(second) && !second.ends_with("id"))
    refuse("each node has one row, as in a table for --attributes");

  const auto are_twins = [&](std::size_t i) {
    return are_twin_headings(layout.name_of(i), layout.name_of(i + 1));
  };
  if (is_wide && !are_twins(from) && are_twins(to))
    refuse("two other headings look more like an edge's ends than the first two", Ends{to, to + 1});

  const bool are_unlike = columns[from].kind != columns[to].kind;
  const std::size_t shared = count_shared(columns[from], columns[to]);
  for (std::size_t j = to + 1; j < columns.size(); ++j) {
    for (std::size_t i = from; i < j; ++i) {
      const ColumnProfile& a = columns[i];
      const ColumnProfile& b = columns[j];
      const bool are_words = a.kind == ColumnProfile::word;
      if (a.kind != b.kind || b.values.empty() || is_data(i) || is_data(j) ||
          (!are_words && !are_unlike && (i != to || j != to + 1)))
        continue;
      const bool is_likelier = count_shared(a, b) > 2 * shared ||
                               (i == to && numbers_the_rows(columns[from], columns[to]));
      if (draw_on_same_names(a, b) ? is_likelier : are_unlike && are_words && i == to)
        refuse("two other columns look more like an edge's ends than the first two", Ends{i, j});
    }
  }
}

}  // namespace reckon
