#pragma once

#include <functional>

#include "model/subproblem.hpp"
#include "sampling/batch_runner.hpp"

namespace reckon {

/// What an exact engine is to give beside Z.
enum class Goal : std::uint8_t {
  count,
  marginals,
  draws,
  circuit,  ///< Of decisions alone, so that it can be given other weights.
};

inline Goal goal_of(Task task) { return task == Task::marginals ? Goal::marginals : Goal::count; }

/// The level whose tape still serves the goal.
inline Simplification furthest_for(Goal goal) {
  return goal == Goal::count   ? Simplification::full
         : goal == Goal::draws ? Simplification::drawable
                               : Simplification::reversible;
}

using Assignments = std::vector<std::vector<int>>;

/// Independent draws from the exact posterior.
struct ExactDraws {
  /// For one batch at a time on each worker. Throws Expired.
  std::function<Assignments(std::size_t count, Batch& batch)> draw;
  int workers = 1;
  double work_per_call = 0;  ///< However few it draws.
  bool are_slow = false;     ///< So that each is worth a batch of its own.

  /// The same draws, of the problem where the tape starts.
  [[nodiscard]] ExactDraws through(Tape tape) const;
  /// Enough to outweigh the cost of a call, if so many fit a small part of the memory.
  [[nodiscard]] std::uint64_t batch_size(std::size_t variables, double bytes) const;
};

}  // namespace reckon
