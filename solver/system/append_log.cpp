#include "system/append_log.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <system_error>

#include "reckon/errors.hpp"
#include "system/atomic_file.hpp"
#include "system/destination.hpp"

namespace reckon {

AppendLog::AppendLog(std::filesystem::path path)
    : path_(std::move(path)),
      file_(open(path_.c_str(), O_RDWR | O_APPEND | O_CREAT | O_CLOEXEC, 0666)) {
  if (!file_) fail_to_write(path_, errno);
  if (flock(file_.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    throw UsageError(path_.string() + " is in use by another run");
  }
}

std::string AppendLog::content() const {
  std::string text(static_cast<std::size_t>(std::max<off_t>(lseek(file_.get(), 0, SEEK_END), 0)),
                   0);
  for (std::size_t done = 0; done < text.size();) {
    const ssize_t count =
        pread(file_.get(), &text[done], text.size() - done, static_cast<off_t>(done));
    if (count <= 0) {
      throw std::system_error(errno, std::generic_category(), "cannot read " + path_.string());
    }
    done += static_cast<std::size_t>(count);
  }
  return text;
}

void AppendLog::cut_at(std::size_t size) {
  if (ftruncate(file_.get(), static_cast<off_t>(size)) != 0) fail_to_write(path_, errno);
}

void AppendLog::append(std::string_view line) {
  const off_t size = lseek(file_.get(), 0, SEEK_END);
  if (const int error = write_all(file_.get(), std::string(line) + '\n')) {
    std::ignore = ftruncate(file_.get(), size);
    fail_to_write(path_, error);
  }
}

void AppendLog::replace(std::string_view content) {
  replace_file(path_, content);
  *this = AppendLog(path_);
}

}  // namespace reckon
