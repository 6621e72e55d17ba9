// A table of cases that is too long for the memory is answered and written a block at a time.
#include "cli/counting.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "report/tables.hpp"
#include "system/atomic_file.hpp"

namespace reckon {

ExitStatus answer_in_blocks(CountCall& call) {
  const Arguments& arguments = call.arguments();
  const bool has_file = !is_standard_output(arguments.output);
  std::optional<AtomicFile> file;
  if (has_file && !arguments.is_silent) file.emplace(arguments.output);
  std::optional<AnswerColumns> columns;
  print_pieces([&](const Write& print) {
    const Write write_csv = file ? [&](std::string_view text) { file->write(text); } : print;
    call.count_blocks([&] {
      const Counts& block = call.counts();
      if (arguments.is_silent) return;
      if (arguments.json) write_cases_json(block, print);
      if (arguments.json && !has_file) return;
      if (!columns) write_csv(answers_header(block, columns.emplace(answer_columns(block))));
      write_answer_rows(block, *columns, write_csv);
    });
  });
  if (arguments.is_silent) return answered;
  bool written = !file || attempt_output([&] { file->commit(); });
  written &= attempt_output([&] {
    if (arguments.json) return print_result(json_after_cases(call.counts(), call.facts()));
    has_file ? print_result(call.text()) : print_warnings(call.warnings());
  });
  written &= attempt_output([&] { call.save_report(); });
  return exit_status({}, written, call.shortfall());
}

}  // namespace reckon
