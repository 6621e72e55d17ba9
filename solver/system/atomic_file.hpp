#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "system/destination.hpp"

namespace reckon {

/// A file's next content. A reader sees the old content or the new, never a part. A stream is
/// written in place. Throws std::system_error.
class AtomicFile {
 public:
  explicit AtomicFile(std::filesystem::path path);
  ~AtomicFile();

  /// After a failure, `commit` fails too.
  void write(std::string_view content);
  void commit();

 private:
  void flush();

  std::filesystem::path path_, target_, temporary_;
  Descriptor file_;
  std::string pending_;
  std::size_t flushes_ = 0;
  int error_ = 0;
};

void replace_file(const std::filesystem::path& path, std::string_view content);

/// Throws std::system_error now if replace_file could not create its file later.
void check_replaceable(const std::filesystem::path& path);

}  // namespace reckon
