#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "system/deadline.hpp"

namespace reckon {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { close(); }

  /// "-" is standard input. On failure it is not open, and errno is set.
  static Descriptor for_reading(const char* path);

  explicit operator bool() const { return number_ >= 0; }
  [[nodiscard]] int get() const { return number_; }

  /// Returns 0 or errno.
  int close();

  /// The number of bytes read, which is 0 at the end; or nothing, with errno set. Throws Expired.
  [[nodiscard]] std::optional<std::size_t> read_some(std::span<char> out,
                                                     const Deadline& deadline = {}) const;

 private:
  int number_;
};

/// Returns 0 or errno. After SIGINT or SIGTERM it gives up on a reader that takes nothing.
[[nodiscard]] int write_all(int descriptor, std::string_view content);

/// Asks the system to start putting the file on disk, so that a later sync has less to wait for.
void start_writing_back(int descriptor);

bool output_goes_to_terminal();
bool errors_go_to_terminal();

}  // namespace reckon
