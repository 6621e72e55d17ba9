#include "cli/counting.hpp"

namespace reckon {

ExitStatus solve_command(const Arguments& arguments) {
  return run_counting(arguments, [](CountCall& call) { call.count(); });
}

ExitStatus bound_command(const Arguments& arguments) {
  Arguments with_runs = arguments;
  with_runs.count.runs = arguments.count.runs.value_or(default_runs);
  return solve_command(with_runs);
}

}  // namespace reckon
