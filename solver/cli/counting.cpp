#include "cli/counting.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "cli/values.hpp"
#include "count/case_schedule.hpp"
#include "count/limits.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"
#include "sampling/processes.hpp"
#include "system/atomic_file.hpp"
#include "system/machine.hpp"
#include "system/signals.hpp"

namespace reckon {
namespace {

using Turn = CaseSchedule::Turn;

Summary not_started(const Arguments& arguments) {
  Summary summary;
  summary.method = arguments.count.options.method;
  summary.stop = Stop::time;
  summary.seed = arguments.run.seed;
  if (arguments.count.runs) summary.bounds.emplace().runs.resize(*arguments.count.runs);
  return summary;
}

// The schedule rests on the clock, so every process follows that of the first.
std::optional<Turn> agreed(std::optional<Turn> turn, const std::atomic<bool>* interrupt) {
  if (process_count() == 1) return turn;
  try {
    const Deadline patience(infinity, interrupt);
    begin_call(0);
    const double index = from_first_process(turn ? static_cast<double>(turn->index) : -1, patience);
    if (index < 0) return std::nullopt;
    return Turn{static_cast<std::size_t>(index),
                from_first_process(turn.value_or(Turn()).seconds, patience)};
  } catch (const Expired&) {
    return std::nullopt;
  }
}

// An answer from an earlier turn stands until this turn has one, and has run for as long.
bool supersedes(const Summary& newer, const Summary& earlier) {
  if (earlier.log10_weight && earlier.weight_is_exact && newer.stop != Stop::solved)
    return newer.weight_is_exact && newer.log10_weight >= earlier.log10_weight;
  return earlier.status == Status::unknown || newer.stop == Stop::solved ||
         (newer.status != Status::unknown &&
          (newer.seconds >= earlier.seconds || newer.stop == Stop::samples));
}

std::string why_no_answer(const std::vector<Summary>& cases) {
  const auto first = std::ranges::find(cases, Status::unknown, &Summary::status);
  if (first == cases.end()) return {};
  std::string text = "no answer within the limits";
  if (cases.size() > 1) {
    text += fmt::format(" for {} of the {} cases",
                        std::ranges::count(cases, Status::unknown, &Summary::status), cases.size());
  }
  return first->warnings.empty() ? text : text + ": " + first->warnings.back();
}

ExitStatus finish_counting(const Inputs& inputs, const Arguments& arguments, const Counts& counts) {
  if (arguments.is_silent) return answered;
  const RunFacts run{arguments.started.seconds(), arguments.run.seed,
                     std::ranges::max(counts.cases, {}, &Summary::stop).stop, inputs.warnings};
  const auto write_result = [&] {
    return arguments.output.empty() || attempt_output([&] {
             if (const auto result = competition_result(counts))
               replace_file(arguments.output, *result);
           });
  };
  // A stream may wait for its reader, so it comes last.
  const bool result_is_last = is_stream(arguments.output);
  bool written = result_is_last || write_result();
  written &= write_answer(
      arguments, arguments.json ? counts_json(counts, run) : counts_text(counts, run), [&] {
        constexpr double seconds_for_shape = 0.1;
        const ModelInfo info = describe(inputs.model, inputs.cases.front(), run.seed,
                                        Deadline(seconds_for_shape, nullptr));
        return html_report(input_name(arguments), info, &counts, run, arguments.words);
      });
  if (result_is_last) written &= write_result();
  const std::string shortfall = why_no_answer(counts.cases);
  if (!shortfall.empty()) print_error(shortfall);
  if (!written) return failed;
  return shortfall.empty() ? answered : no_answer;
}

}  // namespace

Options options_of(const Arguments& arguments) {
  Options options = arguments.count.options;
  options.run = arguments.run;
  return options;
}

std::optional<double> positive_in(const char* variable) {
  if (environment(variable).empty()) return std::nullopt;
  return parse_positive(variable, environment(variable));
}

void take_harness_limits(RunOptions& run, std::optional<double> seconds,
                         std::optional<double> memory, double memory_unit) {
  run.threads = run.threads.value_or(1);
  if (seconds && !run.seconds) {
    run.seconds =
        (*seconds - std::min(*seconds / 25, 2.0)) / std::min(*run.threads, available_threads());
  }
  if (memory && !run.memory)
    run.memory = static_cast<std::size_t>(std::clamp(0.8 * *memory * memory_unit, 1.0, 0x1p60));
}

void count_cases(const Inputs& inputs, const Arguments& arguments, Counts& counts,
                 const std::function<void()>& on_progress) {
  Options options = options_of(arguments);
  options.targets = inputs.targets;
  options.run.interrupt = catch_signals();
  const double limit = time_limit(options).value_or(infinity);
  ProgressLine line(arguments.quiet);
  CaseSchedule schedule(inputs.cases.size());
  for (std::size_t turns = 1;; ++turns) {
    double left = caught_signal() != 0 ? 0 : limit - arguments.started.seconds();
    if (turns == 1) left = std::max(left, 1e-6);  // a model that needs no work is still answered
    std::optional<Turn> turn = schedule.next(left);
    if (inputs.cases.size() > 1) turn = agreed(turn, options.run.interrupt);
    if (!turn) break;
    const std::size_t i = turn->index;
    const Summary earlier = counts.cases[i];
    const auto record = [&](const Summary& summary) {
      if (supersedes(summary, earlier)) counts.cases[i] = summary;
      counts.traces[i].push_back({arguments.started.seconds(),
                                  summary.log10_z ? summary.log10_z : summary.log10_weight,
                                  summary.log10_lower, summary.log10_floor, summary.log10_upper});
      line.show(progress_text(summary));
      if (on_progress && turns >= inputs.cases.size()) on_progress();
    };
    options.progress = record;
    if (turn->seconds != infinity) options.run.seconds = turn->seconds;
    record(arguments.count.runs
               ? bound(inputs.model, inputs.cases[i], options, *arguments.count.runs)
               : solve(inputs.model, inputs.cases[i], options));
    schedule.finish(*turn, counts.cases[i]);
  }
  for (Summary& summary : counts.cases) {
    if (summary.stop == Stop::time && caught_signal() != 0) summary.stop = Stop::interrupted;
  }
}

ExitStatus run_counting(const Arguments& arguments, const CountAll& count) {
  const Task task = arguments.count.options.task;
  Inputs inputs;
  try {
    inputs = read_inputs(arguments, time_limit(options_of(arguments)));
  } catch (const Expired&) {
    const Counts counts{inputs.model, task, {not_started(arguments)}, {}};
    return report_unread(arguments, [&](const RunFacts& run) {
      return arguments.json ? counts_json(counts, run) : counts_text(counts, run);
    });
  }
  Counts counts{inputs.model, task, std::vector(inputs.cases.size(), not_started(arguments)), {}};
  counts.traces.resize(inputs.cases.size());
  if (seeks_assignment(task))
    counts.assigned = assigned_variables(inputs.model, task, inputs.targets);
  count(inputs, counts);
  return finish_counting(inputs, arguments, counts);
}

}  // namespace reckon
