#include "system/cgroup.hpp"

#include <algorithm>
#include <fstream>

#include "core/text.hpp"

namespace reckon {
namespace {

// Nothing for a missing file, and for "max" and -1, which mean no limit.
std::optional<std::int64_t> limit_in(const std::string& file, int position = 0) {
  std::ifstream words(file);
  std::int64_t limit = 0;
  for (int i = 0; i <= position; ++i) words >> limit;
  return words && limit > 0 ? std::optional(limit) : std::nullopt;
}

void limit_memory(CgroupLimits& limits, std::optional<std::int64_t> bytes) {
  if (bytes) limits.bytes = std::min<std::size_t>(limits.bytes, *bytes);
}

void limit_cores(CgroupLimits& limits, std::optional<std::int64_t> quota,
                 std::optional<std::int64_t> period) {
  if (!quota || !period) return;
  limits.cores = static_cast<int>(std::min<std::int64_t>(limits.cores, (*quota - 1) / *period + 1));
}

// Version 2 names no controller. Version 1 has a tree for each.
void read_group(const std::string& trees, const std::string& controller, const std::string& group,
                CgroupLimits& limits) {
  const std::string folder = trees + controller + group + "/";
  if (controller.empty()) {
    limit_memory(limits, limit_in(folder + "memory.max"));
    limit_cores(limits, limit_in(folder + "cpu.max"), limit_in(folder + "cpu.max", 1));
  } else if (controller == "memory") {
    limit_memory(limits, limit_in(folder + "memory.limit_in_bytes"));
  } else if (controller == "cpu") {
    limit_cores(limits, limit_in(folder + "cpu.cfs_quota_us"),
                limit_in(folder + "cpu.cfs_period_us"));
  }
}

}  // namespace

CgroupLimits cgroup_limits(const std::filesystem::path& root) {
  CgroupLimits limits;
  std::ifstream lines(root / "proc/self/cgroup");
  // Each line is ID:CONTROLLERS:PATH, and the path may hold colons too.
  for (std::string line; std::getline(lines, line);) {
    const std::size_t first = line.find(':') + 1;
    const std::size_t second = line.find(':', first);
    if (second == std::string::npos) continue;
    for (const std::string& controller : split_list(line.substr(first, second - first))) {
      // A limit on any enclosing group binds too.
      for (std::string group = line.substr(second + 1);; group.erase(group.rfind('/'))) {
        read_group(root / "sys/fs/cgroup/", controller, group, limits);
        if (group.find('/') == std::string::npos) break;
      }
    }
  }
  return limits;
}

}  // namespace reckon
