// The harnesses of the UAI competitions kill without warning, and score whatever file is there.

#include <fmt/format.h>

#include <filesystem>

#include "cli/counting.hpp"
#include "cli/terminal.hpp"
#include "cli/values.hpp"
#include "count/limits.hpp"
#include "reckon/errors.hpp"
#include "report/names.hpp"
#include "system/atomic_file.hpp"

namespace reckon {
namespace {

// Options on the command line win. The harness's limits are deadly, so a margin is left.
void take_limits(RunOptions& run, const char* time_name, const char* memory_name,
                 double memory_unit) {
  const auto positive = [](const char* name) -> std::optional<double> {
    if (environment(name).empty()) return std::nullopt;
    const double value = parse_real(name, environment(name));
    if (value <= 0) throw UsageError(fmt::format("{} must be above 0", name));
    return value;
  };
  if (const auto seconds = positive(time_name); seconds && !run.seconds) {
    run.seconds = *seconds - std::min(*seconds / 25, 2.0);
  }
  if (const auto memory = positive(memory_name); memory && !run.memory) {
    run.memory = static_cast<std::size_t>(std::clamp(0.8 * *memory * memory_unit, 1.0, 0x1p60));
  }
}

Arguments follow_convention(Arguments arguments) {
  const std::vector<std::string>& words = arguments.count.uai_words;
  if ((words.size() != 1 && words.size() != 4) || !task_names().contains(words.back())) {
    throw UsageError("call it as `uai MODEL EVIDENCE QUERY PR|MAR`, or as `uai PR|MAR`");
  }
  arguments.count.options.task = task_names().at(words.back());
  if (words.size() == 4) {  // 2014; PR and MAR have no query
    arguments.input = words[0];
    arguments.count.evidence = words[1];
    arguments.output = input_name(arguments) + "." + words.back();
    take_limits(arguments.run, "INF_TIME", "INF_MEMORY", 0x1p30);
  } else {  // 2022
    arguments.input = environment("MODEL");
    arguments.count.evidence = environment("EVID");
    arguments.output = environment("RESULT");
    if (arguments.input.empty() || arguments.output.empty()) {
      throw UsageError("`uai PR|MAR` needs MODEL and RESULT in the environment");
    }
    take_limits(arguments.run, "TIMESEC", "MEMKB", 1024);
  }
  return arguments;
}

}  // namespace

ExitStatus uai_command(const Arguments& given) {
  const Arguments arguments = follow_convention(given);
  const Inputs inputs = read_inputs(arguments);
  Counts counts{inputs.model, arguments.count.options.task, {}, {}};
  std::string written;
  bool writable = true;
  const auto write = [&] {
    const std::optional<std::string> result = competition_result(counts, true);
    if (!writable || !result || *result == written) return;
    writable = attempt_output([&] { replace_file(arguments.output, written = *result); });
  };
  if (inputs.cases.size() > 1) {  // the file needs an answer for every case
    Arguments first_round = arguments;
    first_round.run.seconds = std::min(arguments.started.seconds() + 0.8,
                                       time_limit(options_of(arguments)).value_or(infinity) / 4);
    count_cases(inputs, first_round, counts, write);
  }
  count_cases(inputs, arguments, counts, write);
  return finish_counting(inputs, arguments, counts, true);
}

}  // namespace reckon
