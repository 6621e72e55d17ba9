#include "io/results/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "io/text/table_reader.hpp"
#include "network/name_table.hpp"

namespace reckon {
namespace {

// Rows by the caller's own list of columns.
class NamedColumns {
 public:
  NamedColumns(TextSource& source, const std::vector<std::string>& names)
      : source_(source), table_(source), names_(names) {
    const std::vector<std::string> header = table_.header(names);
    width_ = header.size();
    for (const std::string& name : names) {
      places_.push_back(find_name(name, header).value_or(0));
      if (std::ranges::count(header, header[places_.back()]) > 1)
        source.fail(fmt::format("two columns are called {}", quote(name)));
    }
  }

  bool next() {
    row_ = table_.next();
    table_.check_width(row_, width_);
    return !row_.empty();
  }
  [[nodiscard]] std::string_view cell(std::size_t column) const {
    return places_[column] < row_.size() ? row_[places_[column]] : "";
  }
  [[nodiscard]] std::string plain(std::size_t column) const { return table_.plain(cell(column)); }

  [[nodiscard]] double number(std::size_t column) const {
    if (const std::optional<double> value = to_number(plain(column))) return *value;
    source_.fail(fmt::format("{} in the column {} is not a number", quote(cell(column)),
                             quote(names_[column])));
  }

  // The first two columns name them.
  void check_sides() const {
    for (const std::size_t side : {0, 1}) {
      if (cell(side).empty())
        source_.fail(fmt::format("the column {} is empty in this row", quote(names_[side])));
    }
    if (cell(0) == cell(1)) source_.fail(fmt::format("{} is compared with itself", quote(cell(0))));
  }

 private:
  TextSource& source_;
  TableReader table_;
  std::vector<std::string> names_;
  std::vector<std::size_t> places_;
  std::size_t width_ = 0;
  TableReader::Row row_;
};

// Names typed by hand can split one node in two, so the first such pair is pointed out.
std::vector<std::string> all_names(const NameTable& table, const TextSource& source) {
  std::vector<std::string> names;
  for (std::size_t i = 0; i < table.size(); ++i) names.emplace_back(table[i]);
  NameTable spellings;
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::string spelling = lower_case(names[i]);
    if (spelling.ends_with('.')) spelling.pop_back();
    if (const std::size_t first = spellings.add(spelling); first < i) {
      source.warn(fmt::format("{} and {} are taken as different nodes", quote(names[first]),
                              quote(names[i])));
      break;
    }
  }
  return names;
}

}  // namespace

ResultsFile read_results(TextSource& source, const ResultsLayout& layout) {
  std::vector<std::string> columns = layout.columns;
  for (const RowFilter& filter : layout.filters) columns.push_back(filter.column);
  NamedColumns table(source, columns);
  NameTable names;
  for (const std::string& name : layout.nodes) names.add(name);
  const auto is_wanted = [&] {
    for (std::size_t i = 0; i < layout.filters.size(); ++i) {
      if (!layout.filters[i].passes(table.plain(layout.columns.size() + i), source)) return false;
    }
    table.check_sides();
    return layout.nodes.empty() || (names.find(table.cell(0)) && names.find(table.cell(1)));
  };
  ResultsFile file;
  while (table.next()) {
    ++file.rows;
    if (!is_wanted()) {
      ++file.left_out;
      continue;
    }
    const auto a = static_cast<int>(names.add(table.cell(0)));
    const auto b = static_cast<int>(names.add(table.cell(1)));
    double lead = 1;
    if (layout.columns.size() > 2) {
      lead = table.number(2);
      lead -= table.number(3);
    }
    file.draws += lead == 0 ? 1 : 0;
    if (lead == 0 && !layout.halve_draws) continue;
    const double weight = lead == 0 ? 0.5 : 1;
    if (lead >= 0) file.results.outcomes.push_back({a, b, weight});
    if (lead <= 0) file.results.outcomes.push_back({b, a, weight});
  }
  file.results.names = all_names(names, source);
  return file;
}

std::vector<std::string> read_node_list(TextSource& source) {
  TableReader table(source, '\n');
  NameTable names;
  bool is_first = true;
  for (TableReader::Row row; !(row = table.next()).empty(); is_first = false) {
    if (is_first && is_one_of(row[0], {"name", "names", "node", "nodes", "id", "team"})) {
      source.warn(fmt::format("the first line, {}, was taken as a header", quote(row[0])));
    } else {
      names.add(row[0]);
    }
  }
  if (names.size() < 2) source.fail("the list needs two nodes or more, one on each line");
  return all_names(names, source);
}

TruthFile read_truth(TextSource& source) {
  constexpr std::size_t most_nodes = 10000;
  NamedColumns table(source, {"a", "b", "p"});
  NameTable names;
  std::map<std::pair<std::size_t, std::size_t>, double> given;
  while (table.next()) {
    table.check_sides();
    const std::size_t a = names.add(table.cell(0));
    const std::size_t b = names.add(table.cell(1));
    if (names.size() > most_nodes)
      source.fail(fmt::format("there are more nodes than the limit of {}", most_nodes));
    const double p = table.number(2);
    if (p < 0 || p > 1) source.fail(fmt::format("p is {}, but must be from 0 to 1", p));
    const double forwards = a < b ? p : 1 - p;
    if (std::abs(given.emplace(std::minmax(a, b), forwards).first->second - forwards) > 1e-6) {
      source.fail(fmt::format("an earlier row gives {} and {} another probability",
                              quote(table.cell(0)), quote(table.cell(1))));
    }
  }
  if (given.empty()) source.fail("there is no row under the header");
  TruthFile truth{all_names(names, source),
                  std::vector(names.size(), std::vector(names.size(), 0.5))};
  for (const auto& [pair, p] : given) truth.beats[pair.first][pair.second] = p;
  if (const std::size_t absent = names.size() * (names.size() - 1) / 2 - given.size(); absent > 0) {
    source.warn(fmt::format("took {} with no row as even", counted(absent, "pair")));
  }
  return truth;
}

}  // namespace reckon
