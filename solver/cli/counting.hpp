// What `solve`, `bound` and `uai` share.
#pragma once

#include <functional>

#include "cli/commands.hpp"
#include "report/reports.hpp"

namespace reckon {

Options options_of(const Arguments& arguments);

/// The value of an environment variable, if it is set. Throws UsageError.
std::optional<double> positive_in(const char* variable);
/// Options on the command line win. A harness's limits are deadly, so a margin is left. Its time is
/// that of one core, which several threads would use up sooner.
void take_harness_limits(RunOptions& run, std::optional<double> seconds,
                         std::optional<double> memory, double memory_unit);

/// Works on the cases, whose answers all start as `unknown`.
using CountAll = std::function<void(const Inputs&, Counts&)>;

/// Reads the inputs, calls `count`, prints the answer and writes the files. Every output is tried
/// even if one before it fails.
ExitStatus run_counting(const Arguments& arguments, const CountAll& count);

/// Solves the cases within the time limit. `on_progress` sees each change, once every case has had
/// its first turn.
void count_cases(const Inputs& inputs, const Arguments& arguments, Counts& counts,
                 const std::function<void()>& on_progress = {});

}  // namespace reckon
