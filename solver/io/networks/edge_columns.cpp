#include "io/networks/edge_columns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/networks/column_profile.hpp"

namespace reckon {
namespace {

constexpr std::size_t most_above = 10;  // rows above a header

bool is_number(const std::string& text) { return to_number(text).has_value(); }

bool recurs(const Cells& row, Rows below) {
  return std::ranges::any_of(below, [&](const Cells& other) {
    return std::ranges::find_first_of(other, std::span(row).first(2)) != other.end();
  });
}

bool is_header(const Cells& row, Rows below) {
  if (below.empty()) return false;
  // pandas numbers the columns that have no names.
  if (row[0] == "0" && row[1] == "1") {
    return std::ranges::none_of(below, [](const Cells& other) {
      return other.size() < 2 || is_number(other[0]) || is_number(other[1]);
    });
  }
  if (std::ranges::any_of(row, is_number)) return false;
  const auto heads = [&](std::size_t column) {
    return !row[column].empty() && !is_missing_word(row[column]) && !is_date_like(row[column]) &&
           !row[column].starts_with('{') &&
           ColumnProfile(below, column).kind != ColumnProfile::word;
  };
  if ((heads(0) && heads(1)) || (row.size() > 2 && heads(2))) return true;
  if (recurs(row, below)) return false;
  const auto are_headings = [](const Cells& cells) {
    return std::ranges::count_if(cells, [](const std::string& cell) {
             return is_heading_of_nodes(cell) || is_heading_of_data(cell);
           }) >= 2;
  };
  for (std::size_t column = 0; column < std::min(row.size(), ColumnProfile::most); ++column) {
    if (heads(column) && (row.size() > 2 || are_headings(row))) return true;
  }
  return are_headings(row) &&
         std::ranges::none_of(below.first(std::min(below.size(), most_above)), are_headings);
}

// R's write.table has no heading over the rows' names.
bool lacks_first_heading(const Cells& header, Rows below) {
  const auto is_longer = [&](const Cells& row) { return row.size() == header.size() + 1; };
  if (below.empty() || !std::ranges::all_of(below, is_longer)) return false;
  const ColumnProfile first(below, 0);
  const ColumnProfile second(below, 1);
  return first.rises && !is_path(first, second) && second.kind == ColumnProfile(below, 2).kind;
}

EdgeLayout find_header(Rows rows, const Cells& wanted) {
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

std::size_t column_called(const std::string& name, Rows rows, const EdgeLayout& layout,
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

// At the top of a long sorted list, the first ends are few, and the second too many for weights.
bool are_sorted_edges(const ColumnProfile& from, const ColumnProfile& to) {
  constexpr std::size_t most_weights = 100;
  return from.never_falls && to.values.size() > most_weights;
}

// Whether two columns of whole numbers seem to draw on the same ids.
bool are_alike(const ColumnProfile& a, const ColumnProfile& b) {
  constexpr double least_overlap = 0.25;  // ratings taken for ids against ids taken for ratings
  return count_shared(a, b) > 0 && (range_overlap(a, b) >= least_overlap || are_sorted_edges(a, b));
}

class EndsCheck {
 public:
  EndsCheck(Rows rows, const EdgeLayout& layout) : layout_(layout), rows_(rows.size()) {
    for (std::size_t c = 0; c < std::min(usual_width(rows), ColumnProfile::most); ++c)
      columns_.emplace_back(rows, c);
    find_rival();
  }

  /// Empty if there is none.
  [[nodiscard]] std::string doubt() const {
    const auto [from, to] = layout_.ends;
    if (columns_.size() <= to) return {};
    for (const auto& [own, other] : {std::pair(from, to), std::pair(to, from)}) {
      if (const char* content = other_content(own, columns_[other]))
        return fmt::format("the column {} holds {}, not nodes", quote(layout_.name_of(own)),
                           content);
    }
    if (lists_nodes())
      return fmt::format("each {} has one row, as in a table of nodes for --attributes",
                         quote(layout_.name_of(from)));
    if (!rival_) return {};
    const ColumnProfile& first = columns_[from];
    if (rival_->from != from && numbers_the_rows(first, columns_[to]))
      return fmt::format("the column {} seems to number the rows", quote(layout_.name_of(from)));
    if (!is_rival_better(first, columns_[to])) return {};
    return fmt::format("the columns {} and {} seem to hold different things, not an edge's ends",
                       quote(layout_.name_of(from)), quote(layout_.name_of(to)));
  }

  [[nodiscard]] std::string advice() const {
    if (!rival_ || lists_nodes()) return "--columns A,B";
    return "--columns " +
           printable(layout_.name_of(rival_->from) + "," + layout_.name_of(rival_->to));
  }

 private:
  // The two other columns that are most alike. Words count for more, since numbers often meet.
  void find_rival() {
    std::pair<bool, std::size_t> best;
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      for (std::size_t i = 0; i < j; ++i) {
        const ColumnProfile& a = columns_[i];
        const ColumnProfile& b = columns_[j];
        if ((i == layout_.ends.from && j == layout_.ends.to) || !a.may_hold_nodes() ||
            a.kind != b.kind || (i == 0 && a.rises && columns_[1].kind != ColumnProfile::word) ||
            is_data(i) || is_data(j)) {
          continue;
        }
        const std::size_t shared = count_shared(a, b);
        const std::pair score(a.kind == ColumnProfile::word && shared > 0, shared + 1);
        if (score > best) std::tie(best, rival_) = std::pair(score, Ends{i, j});
      }
    }
  }

  // A tree has a row for each node too, but its second heading names one.
  [[nodiscard]] bool lists_nodes() const {
    const auto [from, to] = layout_.ends;
    const std::string second = lower_case(layout_.name_of(to));
    return is_one_of(layout_.name_of(from), {"id", "node", "name"}) && rows_ > 2 &&
           columns_[from].values.size() == rows_ && 2 * columns_[to].values.size() <= rows_ &&
           !is_heading_of_nodes(second) && !second.ends_with("id");
  }

  [[nodiscard]] bool is_data(std::size_t column) const {
    return column < layout_.header.size() && is_heading_of_data(layout_.header[column]);
  }

  [[nodiscard]] const char* other_content(std::size_t own, const ColumnProfile& other) const {
    const ColumnProfile& column = columns_[own];
    if (column.kind == ColumnProfile::fraction &&
        (other.kind != column.kind || std::max(-column.low, column.high) <= 1)) {
      return "fractions";
    }
    if (columns_.size() < layout_.ends.to + 2) return nullptr;
    if (column.kind == ColumnProfile::date && other.kind != column.kind) return "dates";
    if (is_data(own)) return "data on the edges";
    return rival_ && column.holds_years() && !other.holds_years() &&
                   count_shared(column, other) == 0 && !columns_[rival_->from].holds_years()
               ? "years"
               : nullptr;
  }

  // A weighted path or tree counts up too, so the ends after it must be alike as well.
  [[nodiscard]] bool numbers_the_rows(const ColumnProfile& first,
                                      const ColumnProfile& second) const {
    constexpr std::size_t fewest_rows = 4;
    const ColumnProfile& a = columns_[rival_->from];
    const ColumnProfile& b = columns_[rival_->to];
    if (!first.rises || first.numbers.size() < 2) return false;
    if (a.kind == ColumnProfile::word) return second.kind == a.kind;
    if (!first.counts_up || first.numbers.size() < fewest_rows || is_path(first, second))
      return false;
    const bool is_tree =
        is_always_below(second, first) && !is_always_below(a, b) && !are_sorted_edges(a, b);
    return !is_tree && b.values.size() > 1 && are_alike(a, b);
  }

  [[nodiscard]] bool is_rival_better(const ColumnProfile& first,
                                     const ColumnProfile& second) const {
    constexpr std::size_t fewest_nodes = 3;  // two columns of yes and no are no ends
    const ColumnProfile& a = columns_[rival_->from];
    const ColumnProfile& b = columns_[rival_->to];
    const std::size_t shared = count_shared(a, b);
    const bool has_many = a.values.size() + b.values.size() - shared >= fewest_nodes;
    const bool overlaps = rival_->from <= layout_.ends.to;
    if (a.kind == ColumnProfile::word) {
      if (count_shared(first, second) > 0 && first.kind == second.kind) return false;
      const bool is_constant = first.values.size() == 1 && second.values.size() == 1;
      return has_many && shared > 0 && (overlaps || is_constant || first.kind != second.kind);
    }
    if (!has_many || !are_alike(a, b)) return false;
    // Numbers meet by chance, so the odd column must be of words, or far above the others.
    const ColumnProfile& odd = rival_->from == layout_.ends.from ? second : first;
    if (odd.kind == ColumnProfile::word)
      return overlaps && odd.values.size() < std::max(a.values.size(), b.values.size()) &&
             odd.values.size() <= ColumnProfile::most;
    return overlaps && &odd == &first && first.high > 2 * std::max(a.high, b.high) &&
           first.never_falls;
  }

  const EdgeLayout& layout_;
  std::size_t rows_;
  std::vector<ColumnProfile> columns_;
  std::optional<Ends> rival_;
};

}  // namespace

std::string EdgeLayout::name_of(std::size_t column) const {
  const bool has_name =
      column < header.size() && !header[column].empty() && !is_digits(header[column]);
  return has_name ? header[column] : std::to_string(column + 1);
}

EdgeLayout find_edge_layout(const TableReader& table, const TextSource& source) {
  const Rows rows = table.sample();
  const Cells& given = source.options().columns;
  Cells names = given;
  std::erase_if(names, is_digits);
  EdgeLayout layout = find_header(rows, names);
  if (!layout.header.empty() && lacks_first_heading(layout.header, rows.subspan(layout.skipped)))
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
  const EndsCheck check(Rows(table.sample()).subspan(layout.skipped), layout);
  if (const std::string doubt = check.doubt(); !doubt.empty())
    source.fail(fmt::format("{}; name the two ends, as with {}", doubt, check.advice()));
}

}  // namespace reckon
