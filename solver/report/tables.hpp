// The tables of answers and of draws, for CSV files and for data frames.
#pragma once

#include "reckon/sample.hpp"
#include "report/reports.hpp"

namespace reckon {

/// The columns that follow those of a table of cases: the status, the numbers, the assignment's
/// states, and the warnings if a case has any. None has the name of another column.
struct AnswerColumns {
  std::string status;
  std::vector<std::string> numbers, states;
  std::optional<std::string> warnings;
};
AnswerColumns answer_columns(const Counts& counts);

/// Fills a case's `AnswerColumns::numbers`, with NaN for those that it lacks.
void answer_numbers(const Summary& summary, std::span<double> numbers);

std::string joined_warnings(const Summary& summary);

/// The cases must be a table's.
void write_answers_csv(const Counts& counts, const Write& write);
/// The same in parts: the header, from the first block, and then each block's rows.
std::string answers_header(const Counts& counts, const AnswerColumns& columns);
void write_answer_rows(const Counts& counts, const AnswerColumns& columns, const Write& write);

/// The name for the weights beside these variables.
std::string weight_column(const Model& model, std::span<const int> variables);

/// Writes the header with the first draw, which shows whether there are weights.
class DrawsCsv {
 public:
  DrawsCsv(const Model& model, std::span<const int> variables);
  /// Valid until the next call.
  std::string_view text_of(const Sample& draw);

 private:
  std::string header_, weight_column_, line_;
  std::vector<std::vector<std::string>> cells_;  // by column and value; empty if it has no names
  bool is_first_ = true;
};

}  // namespace reckon
