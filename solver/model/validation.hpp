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

/// A variable's name or a state's, or its index where it has none.
std::string name_or_index(const Model& model, int variable);
std::string state_or_index(const Variable& variable, int value);

/// Those that get marginals: all but the auxiliary ones at the end.
std::span<const Variable> reported_variables(const Model& model);

inline bool is_projected(const Model& model) { return model.has_hidden(); }
/// Whether every entry is a whole number below 2^53.
bool are_whole(std::span<const double> values, bool has_logs);
bool has_whole_entries(const Model& model);

Fault scope_fault(std::span<const Variable> variables, std::span<const int> scope);
/// By its bits, since a comparison could trap in a host program, or take a subnormal number for 0.
inline bool is_valid_entry(double entry) {
  const auto bits = [](double value) { return std::bit_cast<std::uint64_t>(value); };
  return bits(entry) <= bits(std::numeric_limits<double>::max()) || bits(entry) == bits(-0.0);
}
/// Of an entry that is not valid.
std::string entry_fault(double entry);
Fault values_fault(std::span<const double> values, bool has_logs);
/// Throws UsageError unless these could be the table's.
void check_values(const Model& model, const Model::Table& table, std::span<const double> values,
                  bool has_logs);

/// Checks observations one at a time, against the model and against those before.
class EvidenceChecker {
 public:
  explicit EvidenceChecker(const Model& model)
      : variables_(model.variables()), seen_(variables_.size(), -1) {}
  Fault add(Observation observation);
  /// For the next case, after these were added.
  void forget(const Evidence& evidence);

 private:
  std::span<const Variable> variables_;
  std::vector<int> seen_;
};

/// Throws UsageError for the first fault in any of the cases.
void check_cases(const Model& model, std::span<const Evidence> cases);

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

/// Those that `Summary::assignment` has values for, or `Summary::marginals` probabilities. Throws
/// UsageError.
std::vector<int> answered_variables(const Model& model, Task task, std::span<const int> targets);
/// Those that a draw has values for. Throws UsageError.
inline std::vector<int> drawn_variables(const Model& model, std::span<const int> targets) {
  return answered_variables(model, Task::mpe, targets);
}

/// It may have a row for each of so many cases.
Fault likelihood_fault(const Model& model, const Likelihood& likelihood, std::size_t cases = 1);
/// Its weights for one of the cases.
std::span<const double> weights_for(const Model& model, const Likelihood& likelihood,
                                    std::size_t index);
/// The model times the likelihoods. Throws UsageError.
Model with_likelihoods(Model model, std::span<const Likelihood> likelihoods);

}  // namespace reckon
