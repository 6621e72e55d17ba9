#include "cli/fit_command.hpp"

#include <fmt/format.h>

#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "io/models/writers.hpp"
#include "system/run_limits.hpp"

namespace reckon {

void FitCall::run() {
  require(!arguments_.count.cases.empty(), "--cases is required");
  Inputs inputs = read_inputs(arguments_, arguments_.run.seconds);
  facts_.warnings = inputs.warnings;
  FitOptions options = arguments_.fit;
  options.weights = std::move(inputs.weights);
  for (CaseTable& table = inputs.table.value(); !table.is_last_block();) {
    table.next_block();
    std::ranges::move(table.cases(), std::back_inserter(inputs.cases));
    std::ranges::copy(table.weights(), std::back_inserter(options.weights));
  }
  options.run = remaining_run(arguments_);
  ProgressLine line(arguments_.quiet);
  options.progress = [&](int start, int iteration, double log10_likelihood) {
    line.show(fmt::format("{}iteration {}, log10 likelihood {:.4f}",
                          options.restarts > 0 ? fmt::format("start {}, ", start + 1) : "",
                          iteration, log10_likelihood));
  };
  report_ = {fit(*inputs.model, inputs.cases, options), inputs.cases.size()};
  close(report_.fitted.stop, report_.fitted.warnings);
  if (arguments_.output.empty() || !shortfall().empty()) return;
  ModelText text = model_text(model(), arguments_.output);
  write_model_ = std::move(text.write);
  std::ranges::move(text.warnings, std::back_inserter(facts_.warnings));
}

std::string FitCall::shortfall() const {
  return report_.fitted.status == Status::unknown ? "no iteration ended within the limits" : "";
}

void FitCall::save_output() {
  if (write_model_) save_pieces(arguments_.output, write_model_);
}

ExitStatus fit_command(const Arguments& arguments) {
  require(!is_standard_output(arguments.output), "--output is required, and must name a file");
  FitCall call(arguments);
  call.run();
  return deliver(call);
}

}  // namespace reckon
