#include "host.hpp"

#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>

namespace reckon {

namespace py = pybind11;

// What passes between the two threads.
class Host::Exchange {
 public:
  std::string ask(std::string_view line) {
    std::unique_lock lock(mutex_);
    question_ = line;
    changed_.notify_all();
    changed_.wait(lock, [&] { return reply_ || is_interrupted; });
    if (!reply_) throw Expired();
    return std::exchange(reply_, std::nullopt).value();
  }

  void serve(const py::handle& answer) {
    std::unique_lock lock(mutex_);
    const std::optional<std::string> question = std::exchange(question_, std::nullopt);
    if (!question) return;
    lock.unlock();
    auto reply = answer(py::bytes(*question)).cast<std::string>();
    lock.lock();
    reply_ = std::move(reply);
    changed_.notify_all();
  }

  void set(std::atomic<bool>& flag) {
    const std::scoped_lock lock(mutex_);
    flag = true;
    changed_.notify_all();
  }

  // Without the GIL, until there is a question or the work is done. Not by pybind11's guard: at
  // exit, Python ends a daemon thread by unwinding it from the call that takes the GIL back, which
  // would abort the process in a destructor.
  void wait(std::chrono::milliseconds longest) {
    PyThreadState* state = PyEval_SaveThread();
    {
      std::unique_lock lock(mutex_);
      changed_.wait_for(lock, longest, [&] { return is_done || (question_ && !is_interrupted); });
    }
    PyEval_RestoreThread(state);
  }

  std::atomic<bool> is_interrupted = false, is_done = false;
  std::any result;
  std::exception_ptr thrown;

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::optional<std::string> question_, reply_;
};

Host::Host() : exchange_(std::make_shared<Exchange>()) {}

const std::atomic<bool>* Host::interrupt() const { return &exchange_->is_interrupted; }

Ask Host::ask() const {
  return [exchange = exchange_](std::string_view line) { return exchange->ask(line); };
}

std::any Host::run_any_here(const std::function<std::any()>& work) {
  std::any result;
  std::exception_ptr thrown;
  PyThreadState* state = PyEval_SaveThread();
  try {
    result = work();
  } catch (...) {
    thrown = std::current_exception();
  }
  PyEval_RestoreThread(state);
  if (thrown) std::rethrow_exception(thrown);
  return result;
}

std::any Host::run_any(std::function<std::any()> work, const py::handle& answer) const {
  constexpr std::chrono::milliseconds between_signals(50);
  constexpr std::chrono::milliseconds patience(500);  // a large factorisation heeds no flag
  struct Worker {
    Exchange& exchange;
    std::thread thread;
    ~Worker() { exchange.is_done ? thread.join() : thread.detach(); }
  };
  const Worker worker{*exchange_,
                      std::thread([exchange = exchange_, work = std::move(work)]() mutable {
                        try {
                          // What nobody waits for is freed here, since that too may take long.
                          std::any result = std::exchange(work, nullptr)();
                          if (!exchange->is_interrupted) exchange->result = std::move(result);
                        } catch (...) {
                          exchange->thrown = std::current_exception();
                        }
                        exchange->set(exchange->is_done);
                      })};
  Exchange& exchange = *exchange_;
  try {
    for (exchange.wait(between_signals); !exchange.is_done; exchange.wait(between_signals)) {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      exchange.serve(answer);
    }
  } catch (const std::exception&) {
    exchange.set(exchange.is_interrupted);
    exchange.wait(patience);
    throw;
  }
  if (exchange.thrown) std::rethrow_exception(exchange.thrown);
  return std::exchange(exchange.result, {});
}

}  // namespace reckon
