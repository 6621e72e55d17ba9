#pragma once

#include <functional>

#include "cli/call.hpp"
#include "system/atomic_file.hpp"

namespace reckon {

/// Throws UsageError now, before a long run, if an output cannot be written or would replace an
/// input or another output. Empty names are passed over.
void check_outputs(const std::vector<std::string>& outputs, const std::vector<std::string>& inputs);
/// Whether what is written there is added to what was, and may have to wait for a reader.
bool is_stream(const std::string& output);

/// Whether a table is to go to standard output.
inline bool is_standard_output(const std::string& output) {
  return output.empty() || output == "-";
}

/// Gives `produce` the way to standard output. Throws std::system_error.
void print_pieces(const std::function<void(const Write&)>& produce);
/// The same for a file, which is replaced atomically.
void save_pieces(const std::string& path, const std::function<void(const Write&)>& produce);

/// For a file that grows as the run goes on. If it takes no more, the program's run stops, so that
/// the answer so far is printed before `commit` fails.
void write_during_run(const Arguments& arguments, AtomicFile& file, std::string_view text);

/// Also says on standard error why it is not `answered`. `failure` is that of the user's command.
ExitStatus exit_status(const std::string& failure, bool written, const std::string& shortfall);

/// Ends a command whose time ran out while it read its input. `answer` replaces the bare one.
ExitStatus report_unread(const Arguments& arguments,
                         const std::function<std::string(const RunFacts&)>& answer = {});

/// Prints the answer of a call that has run, and writes its files. Each is tried even if one before
/// it fails. `print` replaces the printing of its JSON or text.
ExitStatus deliver(Call& call, const std::function<void()>& print = {});

}  // namespace reckon
