#include "cli/counting.hpp"

namespace reckon {

ExitStatus solve_command(const Arguments& arguments) {
  return run_counting(arguments, [&](const Inputs& inputs, Counts& counts) {
    count_cases(inputs, arguments, counts);
  });
}

ExitStatus bound_command(const Arguments& arguments) {
  constexpr int default_runs = 5;
  Arguments with_runs = arguments;
  with_runs.count.runs = arguments.count.runs.value_or(default_runs);
  return solve_command(with_runs);
}

}  // namespace reckon
