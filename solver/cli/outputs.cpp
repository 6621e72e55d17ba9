#include "cli/outputs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/terminal.hpp"
#include "reckon/errors.hpp"
#include "report/reports.hpp"
#include "system/atomic_file.hpp"
#include "system/run_limits.hpp"
#include "system/signals.hpp"

namespace reckon {
namespace {

namespace fs = std::filesystem;

bool same_file(const fs::path& a, const fs::path& b) {
  std::error_code absent;
  if (b.empty() || fs::is_other(a, absent)) return false;
  return fs::equivalent(a, b, absent) || fs::weakly_canonical(fs::absolute(a), absent) ==
                                             fs::weakly_canonical(fs::absolute(b), absent);
}

// A signal that came earlier asks for the answer. One during a long answer asks for its end.
Write until_signal(const Write& write) {
  constexpr double patience = 0.5;
  return [&write, before = signals_caught(), watch = Stopwatch()](std::string_view text) {
    if (signals_caught() > before && watch.seconds() > patience)
      throw std::system_error(EINTR, std::generic_category(), "the answer was cut short");
    write(text);
  };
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

void print_pieces(const std::function<void(const Write&)>& produce) {
  std::string pending;
  produce([&](std::string_view piece) {
    if ((pending += piece).size() < 1 << 16) return;
    print_result(pending);
    pending.clear();
  });
  print_result(pending);
}

void save_pieces(const std::string& path, const std::function<void(const Write&)>& produce) {
  AtomicFile file(path);
  produce([&](std::string_view piece) { file.write(piece); });
  file.commit();
}

void write_during_run(const Arguments& arguments, AtomicFile& file, std::string_view text) {
  try {
    file.write(text);
  } catch (const std::system_error&) {
    if (arguments.has_host()) throw;
    interrupt_run();
  }
}

ExitStatus exit_status(const std::string& failure, bool written, const std::string& shortfall) {
  if (!failure.empty()) {
    print_error(failure);
    return bad_input;
  }
  if (!shortfall.empty()) print_error(shortfall);
  return !written ? failed : shortfall.empty() ? answered : no_answer;
}

ExitStatus report_unread(const Arguments& arguments,
                         const std::function<std::string(const RunFacts&)>& answer) {
  if (arguments.is_silent) return no_answer;
  const std::string cause = unread_in_time;
  const RunFacts run{arguments.started.seconds(), arguments.run.seed, Stop::time, {cause}};
  print_result(answer ? answer(run) : arguments.json ? unread_json(run) : run_text(run));
  print_error(fmt::format("{}: {}", no_answer_in_time, cause));
  return no_answer;
}

ExitStatus deliver(Call& call, const std::function<void()>& print) {
  const Arguments& arguments = call.arguments();
  if (arguments.is_silent) return answered;
  const auto save_output = [&] { return attempt_output([&] { call.save_output(); }); };
  // A stream may wait for its reader, so it comes last.
  const bool output_is_last = is_stream(arguments.output) || is_stream(arguments.walk.trace);
  bool written = output_is_last || save_output();
  written &= attempt_output([&] {
    if (print) return print();
    if (!arguments.json) return print_result(call.text());
    print_pieces([&](const Write& write) { call.write_json(until_signal(write)); });
  });
  written &= attempt_output([&] { call.save_report(); });
  if (output_is_last) written &= save_output();
  return exit_status(call.failure(), written, call.shortfall());
}

}  // namespace reckon
