#include "system/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <system_error>

namespace reckon {

namespace fs = std::filesystem;

AtomicFile::AtomicFile(fs::path path) : path_(std::move(path)) {
  const Destination destination(path_);
  if (destination.is_stream()) {
    file_ = destination.open_stream();
  } else {
    static std::atomic<int> files = 0;
    target_ = destination.target();
    temporary_ = target_.parent_path() / fmt::format(".reckon-{}-{}.tmp", getpid(), files++);
    unlink(temporary_.c_str());  // left by a killed process of the same id
    file_ = Descriptor(open(temporary_.c_str(), O_WRONLY | O_CLOEXEC | O_CREAT | O_EXCL, 0666));
  }
  if (!file_) fail_to_write(path_, errno);
}

AtomicFile::~AtomicFile() {
  if (!temporary_.empty()) unlink(temporary_.c_str());
}

void AtomicFile::write(std::string_view content) {
  pending_ += content;
  if (pending_.size() < 1 << 16) return;
  flush();
  constexpr int flushes_per_write_back = 32;
  if (++flushes_ % flushes_per_write_back == 0 && !temporary_.empty())
    start_writing_back(file_.get());
}

void AtomicFile::flush() {
  if (error_ == 0) error_ = write_all(file_.get(), pending_);
  pending_.clear();
  if (error_ != 0) fail_to_write(path_, error_);
}

void AtomicFile::commit() {
  flush();
  if (!temporary_.empty() && fsync(file_.get()) != 0) error_ = errno;
  if (error_ == 0) error_ = file_.close();
  if (error_ != 0) fail_to_write(path_, error_);
  if (temporary_.empty()) return;
  std::error_code absent;
  if (const fs::file_status old = fs::status(target_, absent); !absent) {
    fs::permissions(temporary_, old.permissions(), absent);
  }
  if (rename(temporary_.c_str(), target_.c_str()) != 0) fail_to_write(path_, errno);
  temporary_.clear();
}

void replace_file(const fs::path& path, std::string_view content) {
  AtomicFile file(path);
  file.write(content);
  file.commit();
}

void check_replaceable(const fs::path& path) {
  if (!Destination(path).is_stream()) const AtomicFile trial(path);
}

}  // namespace reckon
