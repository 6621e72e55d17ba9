#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>

#include "system/child_process.hpp"

namespace reckon {

/// Runs one call of the library without the GIL. The call has a thread of its own, so that Python's
/// thread is free to run signal handlers, and the user's crawler or judge.
class Host {
 public:
  [[nodiscard]] const std::atomic<bool>* interrupt() const { return &is_interrupted_; }
  /// Leads to the function that `run` is given.
  Ask ask();

  /// Throws what a signal handler or `answer` raises, such as KeyboardInterrupt, once `work` has
  /// stopped; and otherwise what `work` throws.
  void run(const std::function<void()>& work, const pybind11::handle& answer = {});

 private:
  /// Without the GIL. Returns early for a question, or when the work is done.
  void wait_a_moment();
  void serve(const pybind11::handle& answer);
  void stop();

  std::atomic<bool> is_interrupted_ = false, is_done_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<std::string> question_, reply_;
};

}  // namespace reckon
