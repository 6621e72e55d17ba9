#pragma once

#include <filesystem>
#include <optional>

#include "system/descriptor.hpp"

namespace reckon {

/// Where a path that is to be written leads. Throws std::system_error.
class Destination {
 public:
  explicit Destination(std::filesystem::path path);

  /// At the end of any links. It need not exist.
  [[nodiscard]] const std::filesystem::path& target() const { return target_; }
  /// Whether it must be written in place: a device, a pipe, or a file that is named by an open
  /// descriptor or that the program's own output goes to.
  [[nodiscard]] bool is_stream() const { return is_stream_; }
  /// Waits for a FIFO's reader, until SIGINT or SIGTERM.
  [[nodiscard]] Descriptor open_stream() const;

 private:
  void follow_links();

  std::filesystem::path path_, target_;
  bool is_stream_ = false;
  std::optional<int> own_descriptor_;
};

[[noreturn]] void fail_to_write(const std::filesystem::path& path, int error);

}  // namespace reckon
