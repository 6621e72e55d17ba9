#include "system/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <system_error>
#include <thread>

#include "core/text.hpp"
#include "core/unicode.hpp"
#include "reckon/errors.hpp"

#ifndef __linux__
extern char** environ;  // POSIX puts it in no header
#endif

namespace reckon {
namespace {

constexpr std::size_t longest_answer = std::size_t{1} << 28;
constexpr std::chrono::milliseconds between_checks(20);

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

void ChildProcess::send() {
  if (unsent_.empty()) return;
  const ssize_t count = write(input_.get(), unsent_.data(), unsent_.size());
  is_deaf_ |= count < 0 && errno != EINTR && errno != EAGAIN;
  unsent_.erase(0, is_deaf_ ? unsent_.size() : std::max<ssize_t>(count, 0));
}

void ChildProcess::give_up(std::exception_ptr cause) {
  if (fault_) return;
  fault_ = std::move(cause);
  last_call_ = {listening_.grace, nullptr};
}

// One of the threads that wait reads for all.
void ChildProcess::listen(std::unique_lock<std::mutex>& lock) {
  std::array<pollfd, 2> ends{
      {{output_.get(), POLLIN, 0}, {unsent_.empty() ? -1 : input_.get(), POLLOUT, 0}}};
  has_listener_ = true;
  lock.unlock();
  poll(ends.data(), ends.size(), static_cast<int>(between_checks.count()));
  lock.lock();
  has_listener_ = false;
  heard_.notify_all();
  const bool was_deaf = is_deaf_;
  send();
  if (ends[0].revents == 0 && !was_deaf) return;
  std::array<char, 1 << 14> piece;
  const std::size_t count = ends[0].revents == 0 ? 0 : output_.read_some(piece).value_or(0);
  if (count == 0) ending_ = stop();
  received_.append(piece.data(), count);
  hand_out(received_.size() - count);
}

void ChildProcess::hand_out(std::size_t searched) {
  for (std::size_t end = 0; (end = received_.find('\n', searched)) != std::string::npos;) {
    // A second line would be taken for the answer to the next question.
    if (!listening_.question_of && !trim(std::string_view(received_).substr(end)).empty()) {
      throw InputError(fmt::format("the command answered {} with more than one line: {}",
                                   quote(open_.front()->line), quote(received_)));
    }
    std::string answer = received_.substr(0, end);
    received_.erase(0, listening_.question_of ? end + 1 : received_.size());
    searched = 0;
    const auto asker = listening_.question_of ? asker_of(answer) : open_.begin();
    if (asker == open_.end()) continue;
    (*asker)->answer = std::move(answer);
    open_.erase(asker);
  }
}

std::list<ChildProcess::Question*>::iterator ChildProcess::asker_of(std::string_view answer) {
  if (trim(answer).empty()) return open_.end();
  try {
    const std::string question = listening_.question_of(answer);
    const auto asker =
        std::ranges::find_if(open_, [&](Question* one) { return same_text(one->line, question); });
    if (asker != open_.end()) return asker;
    throw std::invalid_argument(fmt::format("no question about {} is open", quote(question)));
  } catch (const std::invalid_argument& error) {
    give_up(std::make_exception_ptr(
        InputError(fmt::format("the command answered with {}: {}", quote(answer), error.what()))));
    return open_.end();
  }
}

void ChildProcess::check(std::string_view line, const Deadline& until) {
  if (deadline_.expired()) give_up(std::make_exception_ptr(Expired()));
  if (fault_ && (last_call_.expired() || until.expired() || !ending_.empty()))
    std::rethrow_exception(fault_);
  if (!ending_.empty())
    throw InputError(fmt::format("the command {} before it answered {}", ending_, quote(line)));
  if (received_.size() > longest_answer) {
    throw InputError(fmt::format("the command's answer to {} is longer than the limit of {}M",
                                 quote(line), longest_answer >> 20));
  }
  if (until.expired()) {
    throw InputError(
        fmt::format("the command gave no answer to {} within {:g} s: it must flush "
                    "each line, and --timeout allows it longer",
                    quote(line), patience_));
  }
}

std::string ChildProcess::ask(std::string_view line) {
  std::unique_lock lock(mutex_);
  const Deadline until(patience_, nullptr);
  deadline_.check();
  if (fault_) std::rethrow_exception(fault_);
  if (process_ == 0 && ending_.empty()) start();
  Question question{line};
  open_.push_back(&question);
  unsent_ += std::string(line) + '\n';
  send();
  try {
    while (!question.answer) {
      check(line, until);
      if (has_listener_) {
        heard_.wait_for(lock, between_checks);
      } else {
        listen(lock);
      }
    }
  } catch (...) {
    open_.remove(&question);
    throw;
  }
  return std::move(*question.answer);
}

}  // namespace reckon
