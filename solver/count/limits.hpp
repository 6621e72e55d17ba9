// From a caller's options to an engine's budget.
#pragma once

#include "engine/budget.hpp"
#include "model/validation.hpp"

namespace reckon {

inline bool is_walk(Method method) { return method == Method::mh || method == Method::mhda; }

inline bool seeks_exact_plan(const Options& options) {
  return options.method == Method::automatic || options.method == Method::exact;
}

/// Throws UsageError for options out of range.
void validate(const Options& options);
/// The same, and for those that do not fit the model or the call. `runs` is 0 for `solve`.
void validate(const Model& model, const Options& options, int runs);
void validate_runs(int runs);

/// Whether the call would give the digits of Z, if it found them.
bool has_whole_count(const Model& model, const Options& options);

/// Of one Summary. Throws UsageError.
double answer_bytes(const Model& model, Task task, std::span<const int> targets, bool has_joint);
/// What the marginals take at most, as they are restored, shown and written.
double marginals_bytes(const Model& model, const Options& options);

/// In seconds, with the default filled in.
std::optional<double> time_limit(const Options& options);

/// Starts the clock, for a program that reads the model's tables in place. `runs` is 0 for `solve`.
Budget lean_budget_for(const Model& model, const Options& options, int runs,
                       std::vector<std::string>& warnings, double held_bytes = 0);
/// Sets memory aside for the copies and graphs that the other engines make. Warns of a limit that
/// cannot be kept.
void reserve_copies(const Model& model, const Options& options, Budget& budget,
                    std::vector<std::string>& warnings);
/// The two together.
Budget budget_for(const Model& model, const Options& options, int runs,
                  std::vector<std::string>& warnings);

}  // namespace reckon
