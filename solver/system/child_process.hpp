#pragma once

#include <sys/types.h>

#include <condition_variable>
#include <functional>
#include <list>
#include <mutex>
#include <string>

#include "system/deadline.hpp"
#include "system/descriptor.hpp"

namespace reckon {

/// Answers a line with a line: a child process, or a host program's function.
using Ask = std::function<std::string(std::string_view line)>;

struct Listening {
  /// Which question an answer is to; it throws std::invalid_argument. With this, several threads
  /// may ask at once.
  std::function<std::string(std::string_view answer)> question_of{};
  /// The seconds for which answers are still awaited after the deadline, or another one's fault.
  double grace = 0;
};

/// The user's command, which answers each line with a line. A shell starts it, once and only when
/// it is first needed; what it is asked never meets that shell.
class ChildProcess {
 public:
  /// It may take `patience` seconds over an answer, but none past `deadline`.
  ChildProcess(std::string command, double patience, Deadline deadline, Listening listening = {})
      : command_(std::move(command)),
        patience_(patience),
        deadline_(deadline),
        listening_(std::move(listening)) {}
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess() { stop(); }

  /// Throws InputError if the command hangs or dies, and Expired at the deadline.
  std::string ask(std::string_view line);

 private:
  struct Question {
    std::string_view line;
    std::optional<std::string> answer{};
  };

  void start();
  void send();
  void listen(std::unique_lock<std::mutex>& lock);
  void hand_out(std::size_t searched);
  std::list<Question*>::iterator asker_of(std::string_view answer);
  void give_up(std::exception_ptr cause);
  void check(std::string_view line, const Deadline& until);
  /// Ends it and all that it started. Returns how it ended.
  std::string stop();

  std::string command_;
  double patience_;
  Deadline deadline_;
  Listening listening_;

  std::mutex mutex_;  // for all below
  std::condition_variable heard_;
  pid_t process_ = 0;
  Descriptor input_, output_;
  std::string unsent_, received_, ending_;
  std::list<Question*> open_;
  bool has_listener_ = false, is_deaf_ = false;
  std::exception_ptr fault_;
  Deadline last_call_;
};

}  // namespace reckon
