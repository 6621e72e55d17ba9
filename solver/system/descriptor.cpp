#include "system/descriptor.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>

#include "system/signals.hpp"

namespace reckon {
namespace {

// Waits a moment at most. An end or an error counts as ready, for the next call to report.
bool is_ready(int descriptor, short event) {
  constexpr int milliseconds = 10;
  pollfd waiting{descriptor, event, 0};
  return poll(&waiting, 1, milliseconds) > 0;
}

bool is_regular(int descriptor) {
  struct stat facts {};
  return fstat(descriptor, &facts) != 0 || S_ISREG(facts.st_mode);
}

}  // namespace

Descriptor Descriptor::for_reading(const char* path) {
  // Without O_NONBLOCK, opening a FIFO would wait for its writer past any deadline.
  return Descriptor(std::string_view(path) == "-" ? dup(STDIN_FILENO)
                                                  : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK));
}

int Descriptor::close() {
  return number_ < 0 || ::close(std::exchange(number_, -1)) == 0 ? 0 : errno;
}

std::optional<std::size_t> Descriptor::read_some(std::span<char> out,
                                                 const Deadline& deadline) const {
  while (true) {
    deadline.check();
    if (!is_ready(number_, POLLIN)) continue;
    const ssize_t count = read(number_, out.data(), out.size());
    if (count >= 0) return static_cast<std::size_t>(count);
    if (errno != EINTR && errno != EAGAIN) return std::nullopt;
  }
}

int write_all(int descriptor, std::string_view content) {
  constexpr double patience = 1;  // in seconds, for a slow reader to take the answer after a signal
  const bool may_block = !is_regular(descriptor);
  for (Stopwatch stalled; !content.empty();) {
    if (may_block && !is_ready(descriptor, POLLOUT)) {
      if (caught_signal() != 0 && stalled.seconds() > patience) return EINTR;
      continue;
    }
    // A pipe that is ready takes this much without blocking.
    const std::string_view piece = may_block ? content.substr(0, PIPE_BUF) : content;
    const ssize_t written = write(descriptor, piece.data(), piece.size());
    if (written < 0 && errno != EINTR && errno != EAGAIN) return errno;
    if (written <= 0) continue;
    content.remove_prefix(static_cast<std::size_t>(written));
    stalled = {};
  }
  return 0;
}

void start_writing_back([[maybe_unused]] int descriptor) {
#ifdef __linux__
  sync_file_range(descriptor, 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
}

bool output_goes_to_terminal() { return isatty(STDOUT_FILENO) != 0; }

bool errors_go_to_terminal() { return isatty(STDERR_FILENO) != 0; }

}  // namespace reckon
