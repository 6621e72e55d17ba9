#include "system/buffer.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <memory>

namespace reckon {
namespace {

// Aligning and mapping each cost a slower call, which only larger arrays repay.
constexpr std::size_t aligned_from = 1024;
constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::size_t mapped_from = huge_page;
constexpr std::align_val_t cache_line{64};

// The system aligns a whole number of huge pages. The last is a huge one only if it is half used.
std::size_t mapped_size(std::size_t bytes) {
  return (bytes + huge_page - 1) / huge_page * huge_page;
}

}  // namespace

void advise_huge_pages([[maybe_unused]] void* array, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  static const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  if (bytes >= mapped_from && std::align(page, page, array, bytes) != nullptr) {
    madvise(array, bytes / page * page, MADV_HUGEPAGE);
  }
#endif
}

void* allocate_array(std::size_t bytes) {
  if (bytes < aligned_from) return ::operator new(bytes);
  if (bytes < mapped_from) return ::operator new(bytes, cache_line);
  void* array =
      mmap(nullptr, mapped_size(bytes), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (array == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
  advise_huge_pages(array, std::max(bytes, mapped_size(bytes - huge_page / 2)));
  return array;
}

void free_array(void* array, std::size_t bytes) noexcept {
  if (bytes < aligned_from) {
    ::operator delete(array);
  } else if (bytes < mapped_from) {
    ::operator delete(array, cache_line);
  } else {
    munmap(array, mapped_size(bytes));
  }
}

}  // namespace reckon
