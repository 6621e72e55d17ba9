#include "io/models/case_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/unicode.hpp"
#include "io/text/table_reader.hpp"
#include "system/processor.hpp"

namespace reckon {
namespace {

constexpr int unobserved = -1;

std::string quoted_list(std::span<const std::string> names) {
  constexpr std::size_t most = 30;
  std::string list;
  for (std::size_t i = 0; i < std::min(names.size(), most); ++i)
    list += (i == 0 ? "" : i + 1 < names.size() ? ", " : " and ") + quote(names[i]);
  return names.size() > most ? fmt::format("{} and {} more", list, names.size() - most) : list;
}

// A number is never an index among named states: 1 for "yes" would silently mean the second.
std::optional<int> value_in_cell(std::string_view text, const Variable& variable) {
  const std::vector<std::string>& states = variable.states;
  if (const auto same = std::ranges::find(states, text); same != states.end())
    return static_cast<int>(same - states.begin());
  text = trim(text);
  if (text.empty() || text == "NA" || text == "N/A") return unobserved;
  if (const std::optional<int> value = find_quoted_name(text, states)) return value;
  if (is_one_of(text, {"?", "*", "NA", "N/A", "#N/A", "<NA>", "NaN", "null"})) return unobserved;
  std::string number(text);
  if (number.size() - number.find(',') != 4) std::ranges::replace(number, ',', '.');  // not 1,000
  return find_equal_number(number, variable);
}

std::string states_of(const Variable& variable) {
  return variable.states.empty() ? fmt::format("0 to {}", variable.size - 1)
                                 : quoted_list(variable.states);
}

// As a hand misspells a name, or as R and SQL respell it.
bool is_nearly(std::string_view heading, std::string_view name) {
  const std::string a = letters_and_digits(heading);
  const std::string b = letters_and_digits(name);
  const std::size_t longer = std::max(a.size(), b.size());
  const std::size_t slips = longer < 2 ? 0 : longer < 8 ? 1 : 2;
  return !a.empty() && std::min(a.size(), b.size()) + slips >= longer &&
         edit_distance(a, b) <= slips;
}

}  // namespace

std::vector<Evidence> CaseTable::cases() const {
  std::vector<Evidence> all(block_size());
  Evidence row;
  for (std::size_t i = 0; i < all.size(); ++i) {
    row = common_;
    for (const CaseColumn& column : columns) {
      if (column.variable && column.values[column.cells[i]] != unobserved)
        row.push_back({*column.variable, column.values[column.cells[i]]});
    }
    all[i] = row;
  }
  return all;
}

std::vector<double> CaseTable::weights() const {
  std::vector<double> all;
  if (!weights_column_) return all;
  const CaseColumn& column = columns[*weights_column_];
  for (const std::uint32_t cell : column.cells)
    all.push_back(to_number(trim(column.texts[cell])).value());
  return all;
}

void CaseTable::spool_block() {
  if (!spool_) spool_.emplace();
  for (CaseColumn& column : columns) {
    std::string texts;
    for (std::size_t i = 0; i < column.texts.size(); ++i) (texts += column.texts[i]) += '\0';
    spool_->put(texts);
    spool_->put(std::exchange(column.values, {}));
    spool_->put(std::exchange(column.cells, {}));
    column.texts = {};
  }
}

void CaseTable::next_block() {
  first_row += block_size();
  for (CaseColumn& column : columns) {
    std::string texts;
    spool_.value().take(texts);
    spool_.value().take(column.values);
    spool_.value().take(column.cells);
    column.texts = {};
    for (std::size_t at = 0; at < texts.size(); at = texts.find('\0', at) + 1)
      column.texts.add(&texts[at]);
  }
}

std::optional<std::string> CaseTable::note() const {
  std::vector<std::string> carried;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (!columns[i].variable && !columns[i].is_blank() && i != weights_column_)
      carried.push_back(columns[i].name);
  }
  if (carried.empty()) return std::nullopt;
  return carried.size() == 1
             ? fmt::format("the column {} names no variable, so it is only carried through",
                           quoted_list(carried))
             : fmt::format("the columns {} name no variable, so they are only carried through",
                           quoted_list(carried));
}

CaseTableBuilder::CaseTableBuilder(const Model& model, Evidence common, const Deadline& deadline,
                                   Room room, CaseRules rules)
    : model_(model),
      deadline_(deadline),
      room_(room),
      rules_(std::move(rules)),
      known_(model),
      names_(known_.all()),
      checker_(model) {
  for (int i = 0; i < std::ssize(names_); ++i) {
    if (names_[i].empty()) names_[i] = std::to_string(i);
    if (exact_names_.add(names_[i]) == place_of_name_.size()) place_of_name_.push_back(i);
  }
  check_cases(model, {&common, 1});
  table_.common_ = std::move(common);
}

std::optional<int> CaseTableBuilder::place_for(const std::string& name) const {
  if (const auto number = exact_names_.find(name)) return place_of_name_[*number];
  return find_quoted_name(name, names_);
}

std::optional<int> CaseTableBuilder::variable_for(const std::string& name) const {
  const std::optional<int> place = place_for(name);
  return place ? std::optional(known_.variable_at(*place)) : std::nullopt;
}

Fault CaseTableBuilder::add_header(std::span<const std::string> names) {
  // A column with a variable's very name has it, and one in another letter case is then carried.
  std::vector<bool> is_named_exactly(names_.size(), false);
  for (const std::string& name : names) {
    if (const auto number = exact_names_.find(name))
      is_named_exactly[place_of_name_[*number]] = true;
  }
  std::vector<const std::string*> column_of(names_.size(), nullptr);
  for (const std::string& name : names) {
    std::optional<int> place = place_for(name);
    const auto alike = [&](const std::string& other) { return same_word(name, other); };
    if (!place && std::ranges::any_of(names_, alike))
      return fmt::format("the column {} could be several variables{}", quote(name),
                         suggest(name, names_));
    if (place && is_named_exactly[*place] && names_[*place] != name) place.reset();
    if (Fault fault = place ? known_.ambiguity_at(*place) : Fault()) return fault;
    const std::optional<int> v = place ? std::optional(known_.variable_at(*place)) : std::nullopt;
    if (const std::string* first = v ? std::exchange(column_of[*v], &name) : nullptr)
      return fmt::format("the columns {} and {} are for one variable", quote(*first), quote(name));
    table_.columns.push_back({name, v});
  }
  if (!rules_.weights.empty()) {
    const std::optional<std::size_t> place = table_.weights_column_ =
        find_name(rules_.weights, names);
    if (!place)
      return fmt::format("there is no column {} for the weights{}", quote(rules_.weights),
                         suggest(rules_.weights, names));
    if (table_.columns[*place].variable)
      return fmt::format("the column {} is a variable's, so it cannot hold the weights",
                         quote(names[*place]));
  }
  for (const CaseColumn& column : table_.columns) {
    std::vector<int>& near = misspelt_.emplace_back();
    for (int i = 0; i < std::ssize(names_) && !column.variable; ++i) {
      if (column_of[known_.variable_at(i)] == nullptr && !is_digits(names_[i]) &&
          is_nearly(column.name, names_[i]))
        near.push_back(i);
    }
    if (!column.variable) deadline_.check();
  }
  if (rules_.may_name_nothing ||
      std::ranges::any_of(column_of, [](const std::string* name) { return name != nullptr; }))
    return std::nullopt;
  return fmt::format("no column names a variable: the header has {}, and the model has {}",
                     names.empty() ? "none" : quoted_list(names), quoted_list(names_));
}

// For one that the column has not had in this block.
Fault CaseTableBuilder::add_text(std::size_t place, std::string_view text) {
  constexpr double copies = 3;  // with the answers' CSV, and as an array grows
  constexpr double bytes_per_text = 80;
  CaseColumn& column = table_.columns[place];
  column.has_text |= !text.empty();
  block_bytes_ += bytes_per_text + copies * static_cast<double>(text.size());
  if (place == table_.weights_column_) {
    if (to_number(trim(text)).value_or(-1) >= 0) return std::nullopt;
    return fmt::format("column {}: a weight must be a number, 0 or more, not {}",
                       quote(column.name), quote(text));
  }
  for (const int near : misspelt_[place]) {
    if (value_in_cell(text, model_.variables()[known_.variable_at(near)]).value_or(unobserved) ==
        unobserved)
      continue;
    return fmt::format(
        "column {}: it names no variable, but {} is a state of {}; call it that, or "
        "something quite different",
        quote(column.name), quote(text), quote(names_[near]));
  }
  if (!column.variable) return std::nullopt;
  const Variable& variable = model_.variables()[*column.variable];
  const std::optional<int> value = value_in_cell(text, variable);
  if (value) column.values.push_back(*value);
  return value ? Fault()
               : fmt::format("column {}: there is no state {}; the states are {}",
                             quote(column.name), quote(text), states_of(variable));
}

Fault CaseTableBuilder::add_row(std::span<const std::string_view> cells) {
  if (++table_.rows % 256 == 0) deadline_.check();
  if (block_bytes_ > room_.bytes) {
    table_.spool_block();
    block_bytes_ = 0;
  }
  row_ = table_.common_;
  for (const Observation& observation : row_) checker_.add(observation);
  for (std::size_t i = 0; i < table_.columns.size(); ++i) {
    CaseColumn& column = table_.columns[i];
    const std::string_view text = i < cells.size() ? cells[i] : "";
    const std::size_t known = column.texts.size();
    const std::uint32_t number = column.cells.emplace_back(column.texts.add(text));
    if (Fault fault = number == known ? add_text(i, text) : Fault()) return fault;
    if (!column.variable || column.values[number] == unobserved) continue;
    row_.push_back({*column.variable, column.values[number]});
    if (const Fault fault = checker_.add(row_.back()))
      return fmt::format("column {}: {}", quote(column.name), *fault);
  }
  checker_.forget(row_);
  block_bytes_ += room_.bytes_per_answer +
                  static_cast<double>(sizeof(Observation) * (row_.size() + table_.columns.size()));
  return std::nullopt;
}

CaseTable CaseTableBuilder::finish() {
  if (table_.spool_) {
    table_.spool_block();
    table_.spool_->rewind();
    table_.next_block();
  }
  return std::move(table_);
}

CaseTable read_case_table(TextSource& source, const Model& model, const Evidence& common,
                          CaseTableBuilder::Room room, const CaseRules& rules) {
  const StandardArithmetic arithmetic;
  CaseTableBuilder builder(model, common, source.deadline(), room, rules);
  const auto is_column = [&](const std::string& name) {
    return builder.variable_for(name).has_value();
  };
  const std::string first_line(trim(source.head().substr(0, source.head().find('\n'))));
  const bool is_name_with_spaces =
      first_line.find(' ') != std::string::npos && is_column(first_line);
  TableReader reader(source, is_name_with_spaces ? '\n' : '\0');
  const std::vector<std::string> header = reader.wide_header(is_column);
  if (const Fault fault = builder.add_header(header)) source.fail(*fault);
  reader.keep_every_row(header.size());

  // Spreadsheets leave rows of empty cells under a table. Between cases such a row is one that
  // observes nothing, unless a column such as an id shows that it is none.
  const bool has_ids = std::ranges::any_of(builder.table().columns, [](const CaseColumn& column) {
    return !column.variable && !column.name.empty();
  });
  std::size_t empty_rows = 0;
  std::vector<std::string_view> cells;
  long last_line = source.line();
  for (TableReader::Row row; !(row = reader.next()).empty(); last_line = source.line()) {
    if (header.size() == 1 && source.line() > last_line + 1)
      source.warn_once("blank", "a blank line is no case; write ? in one that observes nothing");
    reader.check_width(row, header.size());
    if (std::ranges::all_of(row, &std::string_view::empty)) {
      empty_rows += has_ids ? 0 : 1;
      continue;
    }
    for (; empty_rows > 0; --empty_rows) builder.add_row({});
    std::string weight;
    if (const auto column = builder.weights_column(); column && *column < row.size()) {
      cells.assign(row.begin(), row.end());
      cells[*column] = weight = reader.plain(row[*column]);
      row = cells;
    }
    if (const Fault fault = builder.add_row(row))
      source.fail(fmt::format("row {}, {}", source.line(), *fault));
  }
  CaseTable table = builder.finish();
  if (table.rows == 0) source.fail("there is no row under the header");
  if (empty_rows > 0) {
    source.warn(fmt::format("left out {} at the end; write ? in a case that observes nothing",
                            counted(empty_rows, "empty row")));
  }
  if (const std::optional<std::string> note = table.note()) source.warn(*note);
  return table;
}

std::vector<Evidence> read_cases(const std::filesystem::path& path, const Model& model,
                                 const ReadOptions& options) {
  TextSource source(path, options);
  return read_case_table(source, model).cases();
}

}  // namespace reckon
