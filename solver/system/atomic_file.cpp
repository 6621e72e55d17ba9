#include "system/atomic_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <system_error>

namespace reckon {
namespace {

namespace fs = std::filesystem;

bool is_special(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(path, ignored);
}

// Follows links, so that the file is replaced and not the link to it.
fs::path resolve(const fs::path& path) {
  std::error_code error;
  fs::path target = fs::weakly_canonical(path, error);
  if (error) fail_to_write(path, error.value());
  if (fs::is_directory(target, error)) fail_to_write(path, EISDIR);
  return target;
}

}  // namespace

void fail_to_write(const fs::path& path, int error) {
  throw std::system_error(error, std::generic_category(), "cannot write " + path.string());
}

AtomicFile::AtomicFile(fs::path path) : path_(std::move(path)) {
  if (is_special(path_)) {
    file_ = Descriptor(open(path_.c_str(), O_WRONLY | O_CLOEXEC));
  } else {
    static std::atomic<int> files = 0;
    target_ = resolve(path_);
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
  if (pending_.size() >= 1 << 16) flush();
}

void AtomicFile::flush() {
  if (error_ == 0) error_ = file_.write_all(pending_);
  pending_.clear();
}

void AtomicFile::commit() {
  flush();
  if (error_ == 0 && !temporary_.empty() && fsync(file_.get()) != 0) error_ = errno;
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
  if (!is_special(path)) const AtomicFile trial(path);
}

}  // namespace reckon
