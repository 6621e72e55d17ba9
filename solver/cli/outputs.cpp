#include "cli/outputs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/terminal.hpp"
#include "reckon/errors.hpp"
#include "report/reports.hpp"
#include "system/atomic_file.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

namespace fs = std::filesystem;

bool same_file(const fs::path& a, const fs::path& b) {
  std::error_code absent;
  if (b.empty() || fs::is_other(a, absent)) return false;
  return fs::equivalent(a, b, absent) || fs::weakly_canonical(fs::absolute(a), absent) ==
                                             fs::weakly_canonical(fs::absolute(b), absent);
}

}  // namespace

void check_outputs(const std::vector<std::string>& outputs,
                   const std::vector<std::string>& inputs) {
  std::vector<fs::path> replaced;
  for (const std::string& output : outputs) {
    if (output.empty()) continue;
    try {
      check_replaceable(output);
    } catch (const std::system_error& error) {
      throw UsageError(error.what());
    }
    const Destination destination(output);
    const auto is_target = [&](const fs::path& other) {
      return same_file(destination.target(), other);
    };
    require(std::ranges::none_of(inputs, is_target),
            fmt::format("{} is an input, and would be overwritten", output));
    if (destination.is_stream()) continue;
    require(std::ranges::none_of(replaced, is_target),
            fmt::format("{} is named for two outputs; each needs its own file", output));
    replaced.push_back(destination.target());
  }
}

bool is_stream(const std::string& output) {
  try {
    return !output.empty() && Destination(output).is_stream();
  } catch (const std::system_error&) {
    return false;  // writing it will say why
  }
}

void close_run(const Arguments& arguments, Stop stop, std::span<const std::string> warnings,
               const std::string& failure, RunFacts& run) {
  run.seconds = arguments.started.seconds();
  run.seed = arguments.run.seed;
  run.stop = stop;
  run.warnings.insert(run.warnings.end(), warnings.begin(), warnings.end());
  if (!failure.empty()) run.warnings.push_back("the run ended early: " + failure);
}

ExitStatus exit_status(const std::string& failure, bool written, bool has_answer) {
  if (!failure.empty()) {
    print_error(failure);
    return bad_input;
  }
  if (!has_answer) print_error("no answer within the limits");
  return !written ? failed : has_answer ? answered : no_answer;
}

ExitStatus report_unread(const Arguments& arguments,
                         const std::function<std::string(const RunFacts&)>& answer) {
  if (arguments.is_silent) return no_answer;
  const std::string cause = "the time ran out before the input had been read";
  const RunFacts run{arguments.started.seconds(), arguments.run.seed, Stop::time, {cause}};
  print_result(answer ? answer(run) : arguments.json ? unread_json(run) : run_text(run));
  print_error("no answer within the limits: " + cause);
  return no_answer;
}

bool write_answer(const Arguments& arguments, std::string_view answer,
                  const std::function<std::string()>& report) {
  if (arguments.is_silent) return true;
  const bool printed = attempt_output([&] { print_result(answer); });
  return (arguments.report.empty() ||
          attempt_output([&] { replace_file(arguments.report, report()); })) &&
         printed;
}

}  // namespace reckon
