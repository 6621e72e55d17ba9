#include "system/destination.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <system_error>
#include <thread>

#include "core/text.hpp"
#include "system/signals.hpp"

namespace reckon {
namespace {

bool is_written_by(int descriptor, const struct stat& file) {
  struct stat opened {};
  return fstat(descriptor, &opened) == 0 && opened.st_dev == file.st_dev &&
         opened.st_ino == file.st_ino && (fcntl(descriptor, F_GETFL) & O_ACCMODE) != O_RDONLY;
}

bool lists_descriptors(const std::filesystem::path& folder) {
  return folder == "/dev/fd" ||
         (folder.string().starts_with("/proc/") && folder.filename() == "fd");
}

}  // namespace

void fail_to_write(const std::filesystem::path& path, int error) {
  throw std::system_error(error, std::generic_category(), "cannot write " + path.string());
}

Destination::Destination(std::filesystem::path path) : path_(std::move(path)) {
  follow_links();
  struct stat file {};
  if (stat(target_.c_str(), &file) != 0) {
    if (is_stream_ || errno != ENOENT) fail_to_write(path_, errno);
    return;
  }
  if (S_ISDIR(file.st_mode)) fail_to_write(path_, EISDIR);
  const double named = is_stream_ ? to_number(target_.filename().string()).value_or(-1) : -1;
  for (const int descriptor : {static_cast<int>(named), STDOUT_FILENO, STDERR_FILENO}) {
    if (!own_descriptor_ && is_written_by(descriptor, file)) own_descriptor_ = descriptor;
  }
  is_stream_ |= own_descriptor_ || !S_ISREG(file.st_mode);
}

// One at a time, since the last may lead to no file yet, and any may stand for a descriptor.
void Destination::follow_links() {
  constexpr int most_links = 40;
  std::error_code error;
  target_ = std::filesystem::absolute(path_, error);
  for (int links = 0; links < most_links && !error; ++links) {
    const std::filesystem::path folder = canonical(target_.parent_path(), error);
    if (error) break;
    target_ = folder / target_.filename();
    is_stream_ = lists_descriptors(folder);
    if (std::error_code absent; is_stream_ || !is_symlink(target_, absent)) return;
    target_ = folder / read_symlink(target_, error);
  }
  fail_to_write(path_, error ? error.value() : ELOOP);
}

Descriptor Destination::open_stream() const {
  while (true) {
    // A copy of a descriptor shares its position, so that nothing written there is written over.
    Descriptor stream(own_descriptor_
                          ? fcntl(*own_descriptor_, F_DUPFD_CLOEXEC, 0)
                          : open(target_.c_str(), O_WRONLY | O_APPEND | O_NONBLOCK | O_CLOEXEC));
    if (stream) return stream;
    const int error = errno;
    if (std::error_code absent; error != ENXIO || !is_fifo(target_, absent))
      fail_to_write(path_, error);
    if (caught_signal() != 0) fail_to_write(path_, EINTR);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

}  // namespace reckon
