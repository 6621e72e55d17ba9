#pragma once

#include <string>
#include <vector>

#include "reckon/run.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// Throws UsageError with the rule unless it holds.
void require(bool holds, std::string_view rule);

/// Each throws UsageError for a value out of range.
void validate(const RunOptions& run);
void validate_confidence(double confidence);

/// As many as were asked for and the process may use. Warns if that is fewer.
int threads_for(const RunOptions& run, std::vector<std::string>& warnings);

/// In bytes, with the default filled in.
double memory_limit(const RunOptions& run);

/// Leaves a little of the time for finishing.
Deadline deadline_for(std::optional<double> seconds, const RunOptions& run);

inline Stop stop_for(const Deadline& deadline) {
  return deadline.interrupted() ? Stop::interrupted : Stop::time;
}

}  // namespace reckon
