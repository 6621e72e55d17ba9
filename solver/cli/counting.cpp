#include "cli/counting.hpp"

#include <algorithm>

#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "count/limits.hpp"
#include "system/atomic_file.hpp"
#include "system/signals.hpp"

namespace reckon {

Options options_of(const Arguments& arguments) {
  Options options = arguments.count.options;
  options.run = arguments.run;
  return options;
}

void count_cases(const Inputs& inputs, const Arguments& arguments, Counts& counts,
                 const std::function<void()>& on_progress) {
  Options options = options_of(arguments);
  options.run.interrupt = catch_signals();
  const std::optional<double> limit = time_limit(options);
  ProgressLine line(arguments.quiet);
  counts.cases.resize(inputs.cases.size());
  counts.traces.resize(inputs.cases.size());
  for (std::size_t i = 0; i < inputs.cases.size(); ++i) {
    const auto record = [&](const Summary& summary) {
      // An answer from an earlier, shorter round stands until there is a new one.
      if (summary.status != Status::unknown || counts.cases[i].status == Status::unknown) {
        counts.cases[i] = summary;
      }
      counts.traces[i].push_back({arguments.started.seconds(), summary.log10_z, summary.log10_lower,
                                  summary.log10_floor, summary.log10_upper});
      line.show(progress_text(summary));
      if (on_progress) on_progress();
    };
    options.progress = record;
    if (limit) {
      const auto cases_left = static_cast<double>(inputs.cases.size() - i);
      options.run.seconds = std::max((*limit - arguments.started.seconds()) / cases_left, 1e-6);
    }
    record(arguments.count.runs
               ? bound(inputs.model, inputs.cases[i], options, *arguments.count.runs)
               : solve(inputs.model, inputs.cases[i], options));
  }
}

ExitStatus finish_counting(const Inputs& inputs, const Arguments& arguments, const Counts& counts,
                           bool guess) {
  if (arguments.is_silent) return answered;
  const RunFacts run{arguments.started.seconds(), arguments.run.seed,
                     std::ranges::max(counts.cases, {}, &Summary::stop).stop, inputs.warnings};
  bool written = arguments.output.empty() || attempt_output([&] {
                   if (const auto result = competition_result(counts, guess))
                     replace_file(arguments.output, *result);
                 });
  written &= write_answer(
      arguments, arguments.json ? counts_json(counts, run) : counts_text(counts, run), [&] {
        constexpr double seconds_for_shape = 0.1;
        const ModelInfo info = describe(inputs.model, inputs.cases.front(), run.seed,
                                        Deadline(seconds_for_shape, nullptr));
        return html_report(input_name(arguments), info, &counts, run, arguments.words);
      });
  const auto unknown = std::ranges::find(counts.cases, Status::unknown, &Summary::status);
  if (unknown != counts.cases.end()) {
    print_error("no answer within the limits" +
                (unknown->warnings.empty() ? "" : ": " + unknown->warnings.back()));
  }
  if (!written) return failed;
  return unknown == counts.cases.end() ? answered : no_answer;
}

}  // namespace reckon
