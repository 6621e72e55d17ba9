#include "cli/commands.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "report/reports.hpp"
#include "system/atomic_file.hpp"
#include "system/signals.hpp"

namespace reckon {

ExitStatus info_command(const Arguments& arguments) {
  Inputs inputs = read_inputs(arguments, arguments.run.seconds);
  if (inputs.cases.size() > 1) inputs.warnings.emplace_back("only the first case is described");
  const RunOptions& options = arguments.run;
  const Deadline deadline(options.seconds.value_or(infinity) - arguments.started.seconds(),
                          catch_signals());
  const ModelInfo info = describe(*inputs.model, inputs.cases.front(), options.seed, deadline);

  RunFacts run{arguments.started.seconds(), options.seed, Stop::solved, inputs.warnings};
  if (!info.structure) run.stop = deadline.interrupted() ? Stop::interrupted : Stop::time;
  bool written = attempt_output(
      [&] { print_result(arguments.json ? info_json(info, run) : info_text(info, run)); });
  written &= arguments.report.empty() || attempt_output([&] {
               const Page page = model_page(input_name(arguments), info, nullptr, run);
               replace_file(arguments.report, finish_page(page, run, arguments.words));
             });
  if (!written) return failed;
  return info.structure ? answered : no_answer;
}

}  // namespace reckon
