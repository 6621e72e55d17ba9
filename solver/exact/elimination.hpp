#pragma once

#include "engine/findings.hpp"
#include "exact/posterior.hpp"
#include "structure/plan.hpp"

namespace reckon {

/// Runs a plan on the caller's threads, with its cutset's assignments shared among the processes.
/// `progress` is told the share of it that is done. `log_terms`, unless null, gets the sum under
/// each of those assignments.
Counted eliminate(const FactorGraph& graph, const Plan& plan, Task task, const Deadline& deadline,
                  const std::function<void(double)>& progress = {},
                  std::vector<double>* log_terms = nullptr);

/// Steps to the next assignment to a cutset. Returns false after the last.
bool next_assignment(std::vector<int>& values, const Scope& cutset, std::span<const int> sizes);

/// The sum that a plan repeats for each assignment to its cutset.
ConditionedSum planned_sum(const FactorGraph& graph, const Plan& plan, const Deadline& deadline);

Marginals normalised(LogMarginals logs);

/// The plan work that the caller's threads do in a second, measured in a few milliseconds.
double measure_work_rate();

}  // namespace reckon
