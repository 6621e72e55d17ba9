#pragma once

#include <cstddef>
#include <functional>
#include <string>

namespace reckon {

/// The cores that this process may use: those that it is bound to, within its cgroup's quota.
int available_threads();
/// Those that it shares with the other processes of a job, whatever it is bound to.
int machine_cores();

/// The machine's memory in bytes, or its cgroup's limit where that is lower.
std::size_t available_memory();

/// Runs `work` with its parallel loops limited to `threads`.
void with_threads(int threads, const std::function<void()>& work);

/// Calls `body` on disjoint ranges that cover [0, count), on several threads.
void parallel_ranges(std::size_t count, std::size_t grain,
                     const std::function<void(std::size_t, std::size_t)>& body);

/// Runs the tasks at once, where there are threads for that. Each runs to its end, and then the
/// first exception is thrown.
void side_by_side(std::size_t tasks, const std::function<void(std::size_t)>& run);

/// For messages: "1.5G".
std::string format_bytes(double bytes);

/// For a host program that forks, since a child has none of the pool's threads. The first ends
/// them, unless a call is using them, so that both processes start new ones.
void before_fork();
void after_fork_in_child();
/// Whether this is the child of a fork that they could not be ended for.
bool has_lost_threads();

}  // namespace reckon
