// The limits that Linux's control groups, of either version, put on this process.
#pragma once

#include <climits>
#include <cstdint>
#include <filesystem>

namespace reckon {

struct CgroupLimits {
  std::size_t bytes = SIZE_MAX;
  int cores = INT_MAX;  ///< The CPU quota, rounded up.
};

/// From proc/ and sys/ under `root`. Where they say nothing there is no limit.
CgroupLimits cgroup_limits(const std::filesystem::path& root = "/");

}  // namespace reckon
