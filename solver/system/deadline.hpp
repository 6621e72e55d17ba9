#pragma once

#include <atomic>
#include <chrono>
#include <exception>

#include "core/log_math.hpp"

namespace reckon {

/// Thrown by Deadline::check to unwind work that is no longer wanted.
struct Expired : std::exception {};

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// A time limit and an interruption flag, for long loops to poll.
class Deadline {
 public:
  Deadline() = default;
  Deadline(double seconds, const std::atomic<bool>* interrupt)
      : limit_(seconds), interrupt_(interrupt) {}

  [[nodiscard]] double elapsed() const { return watch_.seconds(); }
  [[nodiscard]] double remaining() const { return limit_ - elapsed(); }
  [[nodiscard]] bool interrupted() const { return interrupt_ != nullptr && interrupt_->load(); }
  [[nodiscard]] bool expired() const {
    return interrupted() || (limit_ != infinity && remaining() <= 0);
  }
  void check() const {
    if (expired()) throw Expired();
  }

  /// The same deadline, but at most `seconds` from now.
  [[nodiscard]] Deadline within(double seconds) const {
    Deadline sooner = *this;
    sooner.limit_ = std::min(limit_, elapsed() + seconds);
    return sooner;
  }

 private:
  Stopwatch watch_;
  double limit_ = infinity;
  const std::atomic<bool>* interrupt_ = nullptr;
};

}  // namespace reckon
