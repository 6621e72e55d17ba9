#pragma once

#include <memory>
#include <span>

#include "logic/literal.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// A conflict of its search, in the units of a plan's work.
inline constexpr double work_per_conflict = 3e5;

/// CaDiCaL, for a first solution or a proof that there is none. For one thread at a time.
class SatSolver {
 public:
  SatSolver(int variables, std::span<const Clause> clauses, const Deadline& deadline);
  ~SatSolver();

  void add(const Clause& clause);
  /// Whether some solution has these literals; `undecided` if that takes more conflicts. Throws
  /// Expired, and can then go on.
  Verdict solve(const Deadline& deadline, double conflicts = infinity,
                std::span<const Literal> assumed = {});
  /// After `possible`.
  [[nodiscard]] Witness witness() const;

 private:
  struct Engine;
  int variables_;
  std::unique_ptr<Engine> engine_;
};

}  // namespace reckon
