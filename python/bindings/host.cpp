#include "host.hpp"

#include <thread>
#include <utility>

#include "system/deadline.hpp"

namespace reckon {

namespace py = pybind11;

Ask Host::ask() {
  return [this](std::string_view line) {
    std::unique_lock lock(mutex_);
    question_ = line;
    changed_.notify_all();
    changed_.wait(lock, [&] { return reply_ || is_interrupted_; });
    if (!reply_) throw Expired();
    return std::exchange(reply_, std::nullopt).value();
  };
}

// Not by pybind11's guard: at exit, Python ends a daemon thread by unwinding it from the call that
// takes the GIL back, which would abort the process in a destructor.
void Host::wait_a_moment() {
  constexpr std::chrono::milliseconds moment(50);
  PyThreadState* state = PyEval_SaveThread();
  {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, moment, [&] { return is_done_ || (question_ && !is_interrupted_); });
  }
  PyEval_RestoreThread(state);
}

void Host::serve(const py::handle& answer) {
  std::unique_lock lock(mutex_);
  const std::optional<std::string> question = std::exchange(question_, std::nullopt);
  if (!question) return;
  lock.unlock();
  auto reply = answer(py::bytes(*question)).cast<std::string>();
  lock.lock();
  reply_ = std::move(reply);
  changed_.notify_all();
}

void Host::stop() {
  const std::scoped_lock lock(mutex_);
  is_interrupted_ = true;
  changed_.notify_all();
}

void Host::run(const std::function<void()>& work, const py::handle& answer) {
  std::exception_ptr thrown;
  const std::jthread worker([&](const std::stop_token& token) {
    const std::stop_callback on_unwinding(token, [this] { stop(); });
    try {
      work();
    } catch (...) {
      thrown = std::current_exception();
    }
    const std::scoped_lock lock(mutex_);
    is_done_ = true;
    changed_.notify_all();
  });
  std::exception_ptr raised;
  for (wait_a_moment(); !is_done_; wait_a_moment()) {
    if (raised) continue;
    try {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      serve(answer);
    } catch (const std::exception&) {
      raised = std::current_exception();
      stop();
    }
  }
  if (raised || thrown) std::rethrow_exception(raised ? raised : thrown);
}

}  // namespace reckon
