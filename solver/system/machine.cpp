#include "system/machine.hpp"

#include <fmt/format.h>
#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "system/cgroup.hpp"
#include "system/processor.hpp"

namespace reckon {
namespace {

// Read once: it takes longer than a small model does.
const CgroupLimits& own_limits() {
  static const CgroupLimits limits = cgroup_limits();
  return limits;
}

std::atomic<bool> pool_had_ended = false, pool_is_lost = false;

}  // namespace

void before_fork() {
  if (pool_is_lost) return;
  tbb::task_scheduler_handle pool(tbb::attach{});
  pool_had_ended = tbb::finalize(pool, std::nothrow);
}

void after_fork_in_child() { pool_is_lost = !pool_had_ended; }

bool has_lost_threads() { return pool_is_lost; }

int available_threads() { return std::min(tbb::info::default_concurrency(), own_limits().cores); }

int machine_cores() {
  return std::min(static_cast<int>(std::thread::hardware_concurrency()), own_limits().cores);
}

std::size_t available_memory() {
  const auto pages = static_cast<std::size_t>(sysconf(_SC_PHYS_PAGES));
  return std::min(pages * static_cast<std::size_t>(sysconf(_SC_PAGESIZE)), own_limits().bytes);
}

void with_threads(int threads, const std::function<void()>& work) {
  tbb::task_arena(threads).execute(work);
}

void parallel_ranges(std::size_t count, std::size_t grain,
                     const std::function<void(std::size_t, std::size_t)>& body) {
  // Isolation keeps a waiting thread from other work, which could reuse its thread-local buffers.
  tbb::this_task_arena::isolate([&] {
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, count, grain), [&](const auto& range) {
      const StandardArithmetic arithmetic;
      body(range.begin(), range.end());
    });
  });
}

// An exception that reached the pool would cancel the other tasks' loops behind their backs.
void side_by_side(std::size_t tasks, const std::function<void(std::size_t)>& run) {
  std::vector<std::exception_ptr> failures(tasks);
  parallel_ranges(tasks, 1, [&](std::size_t first, std::size_t last) {
    for (std::size_t i = first; i < last; ++i) {
      try {
        run(i);
      } catch (...) {
        failures[i] = std::current_exception();
      }
    }
  });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

std::string format_bytes(double bytes) {
  for (const char* unit : {" bytes", "K", "M", "G", "T"}) {
    if (bytes < 999.5) return fmt::format("{:.3g}{}", bytes, unit);
    bytes /= 1024;
  }
  return fmt::format("{:.3g}P", bytes);
}

}  // namespace reckon
