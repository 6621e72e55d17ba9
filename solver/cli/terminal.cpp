#include "cli/terminal.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <system_error>

#include "core/text.hpp"
#include "system/deadline.hpp"
#include "system/descriptor.hpp"

namespace reckon {
namespace {

bool muted = false;

}  // namespace

void print_result(std::string_view text) {
  if (const int error = write_all(STDOUT_FILENO, text)) {
    throw std::system_error(error, std::generic_category(), "cannot write to standard output");
  }
}

void mute_errors(bool mute) { muted = mute; }

void print_error(std::string_view message) {
  if (muted) return;
  std::fputs(fmt::format("reckon: {}\n", printable(message)).c_str(), stderr);
}

void print_warnings(std::span<const std::string> warnings) {
  for (const std::string& warning : warnings) print_error("warning: " + warning);
}

bool attempt_output(const std::function<void()>& write) {
  try {
    write();
    return true;
  } catch (const std::system_error& error) {
    print_error(error.what());
    return false;
  }
}

ProgressLine::ProgressLine(bool quiet) {
  if (quiet || !errors_go_to_terminal()) return;
  drawer_ = std::jthread([this](const std::stop_token& stop) { draw_until(stop); });
}

void ProgressLine::show(std::string text) {
  const std::scoped_lock lock(mutex_);
  text_ = std::move(text);
}

void ProgressLine::draw_until(const std::stop_token& stop) {
  const Stopwatch watch;
  std::unique_lock lock(mutex_);
  const auto stopped = [&] { return stop.stop_requested(); };
  bool is_drawn = false;
  while (!wake_.wait_for(lock, stop, std::chrono::milliseconds(200), stopped)) {
    std::fputs(fmt::format("\r\x1b[K{:.1f} s: {}", watch.seconds(), text_).c_str(), stderr);
    is_drawn = true;
  }
  if (is_drawn) std::fputs("\r\x1b[K", stderr);
}

}  // namespace reckon
