#include "system/machine.hpp"

#include <fmt/format.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace reckon {
namespace {

#ifdef __linux__
// A limit on any enclosing group binds too.
std::size_t group_limit(const std::string& root, std::string group, const std::string& file) {
  std::size_t lowest = SIZE_MAX;
  while (true) {
    std::size_t limit = 0;
    if (std::ifstream(fmt::format("{}{}/{}", root, group, file)) >> limit) {
      lowest = std::min(lowest, limit);
    }
    const std::size_t slash = group.rfind('/');
    if (slash == std::string::npos) return lowest;
    group.erase(slash);
  }
}

std::size_t cgroup_memory() {
  std::size_t bytes = SIZE_MAX;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::string group = line.substr(line.rfind(':') + 1);
    if (line.starts_with("0::")) {
      bytes = std::min(bytes, group_limit("/sys/fs/cgroup", group, "memory.max"));
    } else if (line.find(":memory:") != std::string::npos) {
      bytes = std::min(bytes, group_limit("/sys/fs/cgroup/memory", group, "memory.limit_in_bytes"));
    }
  }
  return bytes;
}
#else
std::size_t cgroup_memory() { return SIZE_MAX; }
#endif

}  // namespace

int available_threads() { return tbb::info::default_concurrency(); }

std::size_t available_memory() {
  const auto pages = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES));
  return std::min(pages * static_cast<std::size_t>(sysconf(_SC_PAGESIZE)), cgroup_memory());
}

void with_threads(int threads, const std::function<void()>& work) {
  tbb::task_arena(threads).execute(work);
}

void parallel_ranges(std::size_t count, std::size_t grain,
                     const std::function<void(std::size_t, std::size_t)>& body) {
  // Isolation keeps a waiting thread from other work, which could reuse its thread-local buffers.
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, count, grain),
                      [&](const auto& range) { body(range.begin(), range.end()); });
  });
}

std::string format_bytes(double bytes) {
  for (const char* unit : {" bytes", "K", "M", "G", "T"}) {
    if (bytes < 999.5) return fmt::format("{:.3g}{}", bytes, unit);
    bytes /= 1024;
  }
  return fmt::format("{:.3g}P", bytes);
}

}  // namespace reckon
