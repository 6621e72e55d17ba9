#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <optional>

namespace reckon {

/// The resources of one call.
struct RunOptions {
  std::uint64_t seed = 1;
  std::optional<int> threads{};  ///< Default: the cores allowed to the process.
  /// Default: no limit, but 20 for counting that has no budget in work.
  std::optional<double> seconds{};
  std::optional<std::size_t> memory{};  ///< Bytes. Default: half of the machine's or the cgroup's.
  /// Set it, from any thread or a signal handler, to get the best answer so far.
  const std::atomic<bool>* interrupt = nullptr;
};

/// Why a call ended.
enum class Stop {
  solved,
  time,
  samples,
  memory,
  interrupted,
  precision,
  steps,
  queries,
  budget,
  failed,  ///< The caller's own source of data failed.
};

}  // namespace reckon
