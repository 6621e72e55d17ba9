// Standard output, errors and the progress line.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <span>
#include <string>
#include <thread>

namespace reckon {

/// Throws std::system_error if standard output does not take it all.
void print_result(std::string_view text);

void print_error(std::string_view message);
void print_warnings(std::span<const std::string> warnings);
void mute_errors(bool mute);

/// Runs `write`. If it throws std::system_error, says so and returns false.
bool attempt_output(const std::function<void()>& write);

/// A live line on standard error, if that is a terminal. It is gone on destruction.
class ProgressLine {
 public:
  explicit ProgressLine(bool quiet);
  void show(std::string text);
  [[nodiscard]] bool is_shown() const { return drawer_.joinable(); }

 private:
  void draw_until(const std::stop_token& stop);

  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::string text_ = "working";
  std::jthread drawer_;
};

}  // namespace reckon
