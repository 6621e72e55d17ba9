#pragma once

#include <sys/types.h>

#include <functional>
#include <string>

#include "system/deadline.hpp"
#include "system/descriptor.hpp"

namespace reckon {

/// Answers a line with a line: a child process, or a host program's function.
using Ask = std::function<std::string(std::string_view line)>;

/// The user's command, which answers each line with a line. A shell starts it, once and only when
/// it is first needed; what it is asked never meets that shell.
class ChildProcess {
 public:
  /// It may take `patience` seconds over an answer, but none past `deadline`.
  ChildProcess(std::string command, double patience, Deadline deadline)
      : command_(std::move(command)), patience_(patience), deadline_(deadline) {}
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess() { stop(); }

  /// Throws InputError if the command hangs or dies, and Expired at the deadline.
  std::string ask(std::string_view line);

 private:
  void start();
  void wait_for(int descriptor, short event, const Deadline& until, std::string_view line);
  /// Ends it and all that it started. Returns how it ended.
  std::string stop();

  std::string command_;
  double patience_;
  Deadline deadline_;
  pid_t process_ = 0;
  Descriptor input_, output_;
  std::string received_;
};

}  // namespace reckon
