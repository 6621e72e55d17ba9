#include "system/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>
#include <thread>

#include "core/text.hpp"
#include "reckon/errors.hpp"

#ifndef __linux__
extern char** environ;  // POSIX puts it in no header
#endif

namespace reckon {
namespace {

constexpr std::size_t longest_answer = std::size_t{1} << 28;

std::pair<Descriptor, Descriptor> make_pipe() {
  std::array<int, 2> ends{};
#ifdef __linux__
  const bool made = pipe2(ends.data(), O_CLOEXEC) == 0;
#else
  const bool made = pipe(ends.data()) == 0 && fcntl(ends[0], F_SETFD, FD_CLOEXEC) == 0 &&
                    fcntl(ends[1], F_SETFD, FD_CLOEXEC) == 0;
#endif
  if (!made) throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  return {Descriptor(ends[0]), Descriptor(ends[1])};
}

// Leaves it unreaped, so that its id still names its group.
bool ends_within(pid_t process, double seconds) {
  for (const Deadline until(seconds, nullptr); !until.expired();) {
    siginfo_t info{};
    if (waitid(P_PID, process, &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0)
      return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return false;
}

}  // namespace

void ChildProcess::start() {
  auto [child_input, input] = make_pipe();
  auto [output, child_output] = make_pipe();
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, child_input.get(), STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, child_output.get(), STDOUT_FILENO);
  // In a group of its own it can be ended whole, and Ctrl-C reaches only us.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t ignored_here;
  sigemptyset(&ignored_here);
  sigaddset(&ignored_here, SIGPIPE);
  sigaddset(&ignored_here, SIGXFSZ);
  posix_spawnattr_setsigdefault(&attributes, &ignored_here);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  std::string shell = "/bin/sh";
  std::string flag = "-c";
  const std::array<char*, 4> words{shell.data(), flag.data(), command_.data(), nullptr};
  const int error = posix_spawn(&process_, words[0], &actions, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0)
    throw std::system_error(error, std::generic_category(), "cannot start the command");
  input_ = std::move(input);
  output_ = std::move(output);
  fcntl(input_.get(), F_SETFL, O_NONBLOCK);
}

std::string ChildProcess::stop() {
  if (process_ == 0) return {};
  input_.close();
  output_.close();
  const bool by_itself = ends_within(process_, 0.3);
  kill(-process_, SIGTERM);
  ends_within(process_, 0.3);
  kill(-process_, SIGKILL);
  int status = 0;
  waitpid(std::exchange(process_, 0), &status, 0);
  if (!by_itself) return "closed its input or output";
  return WIFSIGNALED(status) ? fmt::format("was killed by signal {}", WTERMSIG(status))
                             : fmt::format("ended with status {}", WEXITSTATUS(status));
}

void ChildProcess::wait_for(int descriptor, short event, const Deadline& until,
                            std::string_view line) {
  pollfd wanted{descriptor, event, 0};
  do {
    deadline_.check();
    if (until.expired()) {
      throw InputError(
          fmt::format("the command gave no answer to {} within {:g} s: it must flush "
                      "each line, and --timeout allows it longer",
                      quote(line), patience_));
    }
  } while (poll(&wanted, 1, 20) <= 0);
}

std::string ChildProcess::ask(std::string_view line) {
  if (process_ == 0) start();
  const Deadline until(patience_, nullptr);
  const auto died = [&] {
    return InputError(fmt::format("the command {} before it answered {}", stop(), quote(line)));
  };
  const std::string question = std::string(line) + '\n';
  for (std::string_view left = question; !left.empty();) {
    wait_for(input_.get(), POLLOUT, until, line);
    const ssize_t count = write(input_.get(), left.data(), left.size());
    if (count < 0 && errno != EINTR && errno != EAGAIN) throw died();
    left.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(count, 0)));
  }
  std::size_t searched = 0;
  while (received_.find('\n', searched) == std::string::npos) {
    searched = received_.size();
    if (searched > longest_answer) {
      throw InputError(fmt::format("the command's answer to {} is longer than the limit of {}M",
                                   quote(line), longest_answer >> 20));
    }
    wait_for(output_.get(), POLLIN, until, line);
    std::array<char, 1 << 14> piece;
    const std::size_t count = output_.read_some(piece).value_or(0);
    if (count == 0) throw died();
    received_.append(piece.data(), count);
  }
  // A second line would be taken for the answer to the next question.
  const std::size_t end = received_.find('\n');
  if (!trim(std::string_view(received_).substr(end)).empty()) {
    throw InputError(fmt::format("the command answered {} with more than one line: {}", quote(line),
                                 quote(received_)));
  }
  return std::exchange(received_, {}).substr(0, end);
}

}  // namespace reckon
