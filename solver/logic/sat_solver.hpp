#pragma once

#include <memory>
#include <optional>

#include "logic/clauses.hpp"

namespace reckon {

/// CaDiCaL over a model's clauses. For one thread at a time.
class SatSolver {
 public:
  explicit SatSolver(const Clauses& clauses);
  ~SatSolver();

  /// Whether some assignment with weight agrees with `assumed`. Throws Expired.
  bool satisfiable(std::span<const Observation> assumed, const Deadline& deadline);
  /// The same, or nothing if it takes more conflicts than this.
  std::optional<bool> try_satisfy(std::span<const Observation> assumed, int conflicts,
                                  const Deadline& deadline);
  /// After `true`: that assignment.
  [[nodiscard]] std::vector<int> solution() const;
  /// After `false`: whether the proof used this assumption.
  [[nodiscard]] bool needed(Observation assumption) const;

 private:
  struct Engine;
  const Clauses& clauses_;
  std::unique_ptr<Engine> engine_;
};

/// Whether a bounded search shows that no assignment has weight.
bool proves_unsatisfiable(const Clauses& clauses, const Deadline& until);

/// Adds a factor against each value that no assignment with weight has, as far as `work` (in the
/// units of a plan's) and `until` allow. Returns whether it added any.
bool forbid_unsupported_values(FactorGraph& graph, double work, const Deadline& until);

}  // namespace reckon
