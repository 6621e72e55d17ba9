#include "cli/outputs.hpp"

#include <fmt/format.h>

#include "cli/terminal.hpp"
#include "reckon/errors.hpp"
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
  for (const std::string& output : outputs) {
    if (output.empty()) continue;
    try {
      check_replaceable(output);
    } catch (const std::system_error& error) {
      throw UsageError(error.what());
    }
    for (const std::string& input : inputs) {
      require(!same_file(output, input),
              fmt::format("{} is an input, and would be overwritten", output));
    }
    for (const std::string& other : outputs) {
      require(&other == &output || !same_file(output, other),
              fmt::format("{} is named for two outputs; each needs its own file", output));
    }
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

bool write_answer(const Arguments& arguments, std::string_view answer,
                  const std::function<std::string()>& report) {
  if (arguments.is_silent) return true;
  const bool printed = attempt_output([&] { print_result(answer); });
  return (arguments.report.empty() ||
          attempt_output([&] { replace_file(arguments.report, report()); })) &&
         printed;
}

}  // namespace reckon
