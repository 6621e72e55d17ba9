#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace reckon {

void* allocate_array(std::size_t bytes);
void free_array(void* array, std::size_t bytes) noexcept;
/// For memory that has not been touched yet.
void advise_huge_pages(void* array, std::size_t bytes);

/// Fresh memory takes far longer to come in small pages than to be filled.
template <class T>
void reserve_at_once(std::vector<T>& items, std::size_t count) {
  items.reserve(count);
  advise_huge_pages(items.data(), items.capacity() * sizeof(T));
}

/// Leaves new elements uninitialised. All but small arrays start a cache line. Large ones get huge
/// pages, and go back to the system when freed, so that resident memory follows what is in use.
template <class T>
struct ArrayAllocator {
  using value_type = T;

  ArrayAllocator() = default;
  template <class U>
  explicit ArrayAllocator(const ArrayAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_array(count * sizeof(T))); }
  void deallocate(T* array, std::size_t count) noexcept { free_array(array, count * sizeof(T)); }

  template <class U, class... Arguments>
  void construct(U* place, Arguments&&... arguments) {
    if constexpr (sizeof...(Arguments) == 0) {
      ::new (place) U;
    } else {
      ::new (place) U(std::forward<Arguments>(arguments)...);
    }
  }

  bool operator==(const ArrayAllocator&) const = default;
};

template <class T>
using Buffer = std::vector<T, ArrayAllocator<T>>;

/// Resizes without keeping the contents, so growing needs no second copy.
template <class T>
void reset(Buffer<T>& buffer, std::size_t size) {
  if (size > buffer.capacity()) {
    buffer = Buffer<T>();
    buffer.reserve(size + size / 8);
  }
  buffer.resize(size);
}

}  // namespace reckon
