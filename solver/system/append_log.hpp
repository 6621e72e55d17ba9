#pragma once

#include <filesystem>
#include <string>

#include "system/descriptor.hpp"

namespace reckon {

/// A file of paid-for answers, a line each, that only grows. Throws std::system_error.
class AppendLog {
 public:
  /// Creates it if need be, and locks it against a second run.
  explicit AppendLog(std::filesystem::path path);

  [[nodiscard]] std::string content() const;
  /// Drops the end of the file, where a kill left part of a line.
  void cut_at(std::size_t size);
  /// Adds a whole line or nothing. It outlives the process from then on.
  void append(std::string_view line);
  /// For a change of format, in one step.
  void replace(std::string_view content);

 private:
  std::filesystem::path path_;
  Descriptor file_;
};

}  // namespace reckon
