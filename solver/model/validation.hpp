// The rules of a well-formed model, shared by the API and the readers. Each check returns the
// cause of a fault, or nothing.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>

#include "reckon/solve.hpp"

namespace reckon {

inline constexpr double max_table_entries = 0x1p31;

using Fault = std::optional<std::string>;

double table_entries(std::span<const Variable> variables, std::span<const int> scope);

std::vector<std::string> names_of(std::span<const Variable> variables);

/// Those that get marginals: all but the auxiliary ones at the end.
std::span<const Variable> reported_variables(const Model& model);

/// Whether a variable is hidden.
bool is_projected(const Model& model);
/// Whether every entry is a whole number below 2^53.
bool has_whole_entries(const Model& model);

Fault scope_fault(std::span<const Variable> variables, std::span<const int> scope);
/// By its bits, since a comparison could trap in a host program, or take a subnormal number for 0.
inline bool is_valid_entry(double entry) {
  const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
  return bits(entry) <= bits(std::numeric_limits<double>::max()) || bits(entry) == bits(-0.0);
}
/// Of an entry that is not valid.
std::string entry_fault(double entry);

/// Checks observations one at a time, against the model and against those before.
class EvidenceChecker {
 public:
  explicit EvidenceChecker(const Model& model)
      : variables_(model.variables()), seen_(variables_.size(), -1) {}
  Fault add(Observation observation);

 private:
  std::span<const Variable> variables_;
  std::vector<int> seen_;
};

/// Checks a query's variables one at a time.
class TargetChecker {
 public:
  explicit TargetChecker(const Model& model)
      : variables_(model.variables()), seen_(variables_.size(), false) {}
  Fault add(int variable);

 private:
  std::span<const Variable> variables_;
  std::vector<bool> seen_;
};

inline bool seeks_assignment(Task task) { return task == Task::mpe || task == Task::mmap; }

/// Those that `Summary::assignment` has values for. Throws UsageError.
std::vector<int> assigned_variables(const Model& model, Task task, std::span<const int> targets);

}  // namespace reckon
