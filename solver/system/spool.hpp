#pragma once

#include <cstdio>
#include <memory>
#include <vector>

namespace reckon {

/// Arrays that wait in a temporary file with no name, and come back in their order. Each call
/// throws std::system_error.
class Spool {
 public:
  Spool();

  template <class Items>
  void put(const Items& items) {
    const std::size_t count = items.size();
    write(&count, sizeof count);
    write(items.data(), count * sizeof *items.data());
  }
  /// Between the last `put` and the first `take`.
  void rewind();
  template <class Items>
  void take(Items& items) {
    std::size_t count = 0;
    read(&count, sizeof count);
    items.resize(count);
    read(items.data(), count * sizeof *items.data());
  }

 private:
  void write(const void* bytes, std::size_t count);
  void read(void* bytes, std::size_t count);

  std::shared_ptr<std::FILE> file_;
};

}  // namespace reckon
