#include "host.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>

namespace reckon {

namespace py = pybind11;

// What passes between the two threads.
class Host::Exchange : public std::enable_shared_from_this<Exchange> {
 public:
  std::string ask(std::string_view line) {
    constexpr std::chrono::milliseconds grace(400);  // for an answer that is paid for
    const auto question = std::make_shared<Question>(Question{std::string(line)});
    std::unique_lock lock(mutex_);
    questions_.push_back(question);
    changed_.notify_all();
    changed_.wait(lock, [&] { return question->is_settled || is_interrupted; });
    changed_.wait_for(lock, grace, [&] { return question->is_settled || !question->is_in_pool; });
    if (!question->reply) throw Expired();
    return std::move(*question->reply);
  }

  // `answer` returns text, or a future of it. One that raises is added to `failed`.
  void serve(const py::handle& answer, const py::list& failed) {
    std::unique_lock lock(mutex_);
    if (questions_.empty()) return;
    const std::shared_ptr<Question> question = questions_.front();
    questions_.pop_front();
    lock.unlock();
    const py::object reply = answer(py::bytes(question->line));
    if (py::isinstance<py::str>(reply)) return settle(*question, reply.cast<std::string>());
    lock.lock();
    question->is_in_pool = true;
    lock.unlock();
    reply.attr("add_done_callback")(
        py::cpp_function([self = shared_from_this(), question, failed](const py::object& future) {
          if (future.attr("exception")().is_none())
            return self->settle(*question, future.attr("result")().cast<std::string>());
          py::list(failed).append(future);
          self->settle(*question, std::nullopt);
        }));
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
      changed_.wait_for(lock, longest,
                        [&] { return is_done || (!questions_.empty() && !is_interrupted); });
    }
    PyEval_RestoreThread(state);
  }

  std::atomic<bool> is_interrupted = false, is_done = false;
  std::any result;
  std::exception_ptr thrown;

 private:
  struct Question {
    std::string line;
    std::optional<std::string> reply{};
    bool is_in_pool = false, is_settled = false;
  };

  void settle(Question& question, std::optional<std::string> reply) {
    const std::scoped_lock lock(mutex_);
    question.reply = std::move(reply);
    question.is_settled = true;
    changed_.notify_all();
  }

  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::shared_ptr<Question>> questions_;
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
  const py::list failed;
  try {
    for (exchange.wait(between_signals); !exchange.is_done; exchange.wait(between_signals)) {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      exchange.serve(answer, failed);
    }
  } catch (const std::exception&) {
    exchange.set(exchange.is_interrupted);
    exchange.wait(patience);
    throw;
  }
  if (!failed.empty()) failed[0].attr("result")();
  if (exchange.thrown) std::rethrow_exception(exchange.thrown);
  return std::exchange(exchange.result, {});
}

}  // namespace reckon
