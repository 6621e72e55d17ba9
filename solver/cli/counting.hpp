// What `solve`, `bound` and `uai` share.
#pragma once

#include <functional>

#include "cli/commands.hpp"
#include "report/reports.hpp"

namespace reckon {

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
