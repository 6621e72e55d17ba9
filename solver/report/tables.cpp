#include "report/tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/text/table_reader.hpp"
#include "report/names.hpp"
#include "report/wording.hpp"

namespace reckon {
namespace {

std::string unused_name(std::string name, NameTable& taken) {
  while (taken.find(name)) name.insert(0, "reckon:");
  taken.add(name);
  return name;
}

std::vector<std::string> cells_for_states(const Variable& variable) {
  std::vector<std::string> cells = variable.states;
  for (std::string& cell : cells) cell = csv_cell(cell);
  return cells;
}

void append_state(std::string& line, std::span<const std::string> cells, int value) {
  if (cells.empty()) {
    line += std::to_string(value);
  } else {
    line += cells[value];
  }
}

}  // namespace

AnswerColumns answer_columns(const Counts& counts) {
  NameTable taken;
  for (std::size_t i = 0; counts.table != nullptr && i < counts.table->columns.size(); ++i)
    taken.add(counts.table->columns[i].name);
  const bool has_states = seeks_assignment(counts.task);
  AnswerColumns columns;
  columns.status = unused_name("status", taken);
  columns.numbers = {unused_name(has_states ? "log10_weight" : "log10_z", taken)};
  for (const int v : counts.variables) {
    const std::string name = name_or_index(counts.model, v);
    const Variable& variable = counts.model.variables()[v];
    if (has_states) columns.states.push_back(unused_name("best:" + name, taken));
    for (int x = 0; x < variable.size && !has_states; ++x)
      columns.numbers.push_back(unused_name(name + '=' + state_or_index(variable, x), taken));
  }
  // The joint table of one variable is its marginal.
  if (counts.has_joint && counts.variables.size() > 1) {
    const double entries = table_entries(counts.model.variables(), counts.variables);
    for (std::size_t i = 0; i < static_cast<std::size_t>(entries); ++i)
      columns.numbers.push_back(unused_name(joint_label(counts, i), taken));
  }
  // Where this block needed more than a plan, a later one may have a warning.
  const bool has_more = counts.table != nullptr && !counts.table->is_last_block();
  const auto may_warn = [&](const Summary& one) {
    return !one.warnings.empty() || (has_more && one.stop != Stop::solved);
  };
  if (std::ranges::any_of(counts.cases, may_warn))
    columns.warnings = unused_name("warnings", taken);
  return columns;
}

void answer_numbers(const Summary& summary, std::span<double> numbers) {
  constexpr double missing = std::numeric_limits<double>::quiet_NaN();
  auto next = numbers.begin();
  *next++ = summary.log10_z.value_or(summary.log10_weight.value_or(missing));
  for (const std::vector<double>& marginal : summary.marginals)
    next = std::ranges::copy(marginal, next).out;
  if (next != numbers.end()) next = std::ranges::copy(summary.joint, next).out;
  std::fill(next, numbers.end(), missing);
}

std::string joined_warnings(const Summary& summary) {
  return fmt::format("{}", fmt::join(summary.warnings, "; "));
}

std::string answers_header(const Counts& counts, const AnswerColumns& columns) {
  std::string line;
  for (const CaseColumn& column : counts.table->columns) {
    if (!column.is_blank()) line += csv_cell(column.name) + ',';
  }
  line += columns.status;
  for (const auto* names : {&columns.numbers, &columns.states}) {
    for (const std::string& name : *names) line += ',' + csv_field(name);
  }
  return line + (columns.warnings ? ',' + *columns.warnings : "") + '\n';
}

void write_answers_csv(const Counts& counts, const Write& write) {
  const AnswerColumns columns = answer_columns(counts);
  write(answers_header(counts, columns));
  write_answer_rows(counts, columns, write);
}

void write_answer_rows(const Counts& counts, const AnswerColumns& columns, const Write& write) {
  const std::vector<CaseColumn>& inputs = counts.table->columns;
  std::string line;
  std::vector<std::vector<std::string>> input_cells;
  for (const CaseColumn& column : inputs) {
    std::vector<std::string>& cells = input_cells.emplace_back();
    for (std::size_t i = 0; i < column.texts.size(); ++i)
      cells.push_back(column.is_blank() ? "" : csv_cell(column.texts[i]) + ',');
  }
  std::vector<std::vector<std::string>> state_cells;
  for (std::size_t k = 0; k < columns.states.size(); ++k)
    state_cells.push_back(cells_for_states(counts.model.variables()[counts.variables[k]]));
  std::vector<double> numbers(columns.numbers.size());
  for (std::size_t i = 0; i < counts.cases.size(); ++i) {
    const Summary& summary = counts.cases[i];
    line.clear();
    for (std::size_t k = 0; k < inputs.size(); ++k) line += input_cells[k][inputs[k].cells[i]];
    line += name_of(summary.status);
    answer_numbers(summary, numbers);
    for (const double number : numbers) {
      line += ',';
      if (!std::isnan(number)) append_number(line, number);
    }
    for (std::size_t k = 0; k < state_cells.size(); ++k) {
      line += ',';
      if (!summary.assignment.empty()) append_state(line, state_cells[k], summary.assignment[k]);
    }
    if (columns.warnings) line += ',' + csv_cell(joined_warnings(summary));
    write(line += '\n');
  }
}

std::string weight_column(const Model& model, std::span<const int> variables) {
  NameTable taken;
  for (const int v : variables) taken.add(name_or_index(model, v));
  return unused_name("weight", taken);
}

DrawsCsv::DrawsCsv(const Model& model, std::span<const int> variables)
    : weight_column_(weight_column(model, variables)) {
  for (const int v : variables) {
    header_ += csv_cell(name_or_index(model, v)) + ',';
    cells_.push_back(cells_for_states(model.variables()[v]));
  }
}

std::string_view DrawsCsv::text_of(const Sample& draw) {
  const auto end_line = [&] {
    if (line_.ends_with(',')) line_.pop_back();
    line_ += '\n';
  };
  line_.clear();
  if (std::exchange(is_first_, false)) {
    line_ = header_ + (draw.weight ? weight_column_ : "");
    end_line();
  }
  for (std::size_t k = 0; k < cells_.size(); ++k) {
    append_state(line_, cells_[k], draw.values[k]);
    line_ += ',';
  }
  if (draw.weight) append_number(line_, *draw.weight);
  end_line();
  return line_;
}

}  // namespace reckon
