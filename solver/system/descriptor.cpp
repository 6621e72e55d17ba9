#include "system/descriptor.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

namespace reckon {

Descriptor Descriptor::for_reading(const char* path) {
  return Descriptor(std::string_view(path) == "-" ? dup(STDIN_FILENO)
                                                  : open(path, O_RDONLY | O_CLOEXEC));
}

int Descriptor::close() {
  return number_ < 0 || ::close(std::exchange(number_, -1)) == 0 ? 0 : errno;
}

int Descriptor::write_all(std::string_view content) const {
  while (!content.empty()) {
    const ssize_t written = write(number_, content.data(), content.size());
    if (written >= 0) content.remove_prefix(static_cast<std::size_t>(written));
    if (written < 0 && errno != EINTR) return errno;
  }
  return 0;
}

std::optional<std::size_t> Descriptor::read_some(std::span<char> out) const {
  while (true) {
    const ssize_t count = read(number_, out.data(), out.size());
    if (count >= 0) return static_cast<std::size_t>(count);
    if (errno != EINTR) return std::nullopt;
  }
}

bool errors_go_to_terminal() { return isatty(STDERR_FILENO) != 0; }

}  // namespace reckon
