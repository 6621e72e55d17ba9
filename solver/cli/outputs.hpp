#pragma once

#include <functional>

#include "cli/commands.hpp"
#include "report/run_facts.hpp"

namespace reckon {

/// Throws UsageError now, before a long run, if an output cannot be written or would replace an
/// input or another output. Empty names are passed over.
void check_outputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);
/// Whether what is written there is added to what was, and may have to wait for a reader.
bool is_stream(const std::string& output);

/// Fills in the facts of a run that has ended. `failure` is that of the user's command, or empty.
void close_run(const Arguments& arguments, Stop stop, std::span<const std::string> warnings,
               const std::string& failure, RunFacts& run);
/// Also says on standard error why it is not `answered`.
ExitStatus exit_status(const std::string& failure, bool written, bool has_answer);

/// Ends a command whose time ran out while it read its input. `answer` replaces the bare one.
ExitStatus report_unread(const Arguments& arguments,
                         const std::function<std::string(const RunFacts&)>& answer = {});

/// Prints the answer and, if one was asked for, writes the report. Each is tried even if the other
/// fails. Returns whether both worked.
bool write_answer(const Arguments& arguments, std::string_view answer,
                  const std::function<std::string()>& report);

}  // namespace reckon
