#pragma once

#include <pybind11/pybind11.h>

#include <any>
#include <atomic>
#include <memory>

#include "system/child_process.hpp"

namespace reckon {

/// Runs one call of the library without the GIL. The call has a thread of its own, so that Python's
/// thread is free to run signal handlers, and the user's crawler or judge.
class Host {
 public:
  Host();

  /// Valid for as long as the work runs.
  [[nodiscard]] const std::atomic<bool>* interrupt() const;
  /// Leads to the function that `run` is given. Several threads may use it at once.
  [[nodiscard]] Ask ask() const;

  /// Returns or throws what `work` does, unless a signal handler or `answer` raises. Work that is
  /// then slow to stop is left to end by itself, so it must own all that it uses, and no Python
  /// object.
  template <class Work>
  auto run(Work work, const pybind11::handle& answer = {}) const {
    return std::any_cast<std::invoke_result_t<Work>>(run_any(std::move(work), answer));
  }

  /// For work that is sure to be quick: on this thread, since starting another would take longer.
  template <class Work>
  static auto run_here(Work work) {
    return std::any_cast<std::invoke_result_t<Work>>(run_any_here(std::move(work)));
  }

 private:
  class Exchange;

  static std::any run_any_here(const std::function<std::any()>& work);

  [[nodiscard]] std::any run_any(std::function<std::any()> work,
                                 const pybind11::handle& answer) const;

  std::shared_ptr<Exchange> exchange_;
};

}  // namespace reckon
