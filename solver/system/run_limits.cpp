#include "system/run_limits.hpp"

#include <fmt/format.h>

#include "reckon/errors.hpp"
#include "system/machine.hpp"

namespace reckon {

void require(bool holds, std::string_view rule) {
  if (!holds) throw UsageError(std::string(rule));
}

void validate(const RunOptions& run) {
  require(run.threads.value_or(1) >= 1, "the number of threads must be 1 or more");
  require(run.seconds.value_or(1) > 0, "the time must be above 0 seconds");
  require(run.memory.value_or(1) > 0, "the memory must be above 0 bytes");
}

void validate_confidence(double confidence) {
  require(confidence > 0 && confidence < 1, "the confidence must be above 0 and below 1");
}

int threads_for(const RunOptions& run, std::vector<std::string>& warnings) {
  const int threads = std::min(run.threads.value_or(INT32_MAX), available_threads());
  if (threads > 1 && has_lost_threads()) {
    warnings.emplace_back(
        "this process was forked during another call, so one thread ran: start it by spawn");
    return 1;
  }
  if (threads < run.threads.value_or(0)) {
    warnings.push_back(fmt::format("this process may use {0} cores, so {0} threads ran", threads));
  }
  return threads;
}

double memory_limit(const RunOptions& run) {
  return static_cast<double>(run.memory.value_or(available_memory() / 2));
}

Deadline deadline_for(std::optional<double> seconds, const RunOptions& run) {
  // Kept back for writing the answer: more ends a run on time more surely, and samples less.
  constexpr double longest_reserve = 0.1;
  constexpr double reserve_share = 0.01;
  const double limit = seconds.value_or(infinity);
  return {limit - std::min(longest_reserve, reserve_share * limit), run.interrupt};
}

}  // namespace reckon
