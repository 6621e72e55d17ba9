// SampleSearch (Gogate and Dechter 2011) draws from the proposal restricted to the values that
// extend to an assignment with weight. Its weights are exact only if every value's fate is known,
// so this class decides each one. Three things make that affordable: each context carries a whole
// solution, which a few changes usually adapt to another value; dead ends are remembered by their
// cause; and only what is left goes to the SAT solver. All three are exact, so what one thread has
// learnt cannot change an answer.
#pragma once

#include <optional>

#include "logic/sat_solver.hpp"
#include "structure/pseudo_tree.hpp"

namespace reckon {

/// The factors with zeros. Shared by all threads.
struct Constraints {
  Constraints(const FactorGraph& graph, const Deadline& deadline);

  struct Constraint {
    std::vector<int> scope;
    std::vector<std::size_t> strides;
    std::vector<char> allowed;
  };
  std::vector<Constraint> all;
  std::vector<std::vector<int>> of_variable;
  Clauses clauses;
};

using Solution = std::vector<int>;

/// For one thread at a time.
class SampleSearch {
 public:
  SampleSearch(const Constraints& constraints, const PseudoTree& tree);

  /// About the most memory that one holds.
  static double bytes(const Constraints& constraints);

  /// Some assignment with weight, or nothing if Z = 0.
  std::optional<Solution> any_solution(const Deadline& deadline);

  /// Whether `choice`, under the context that it has in `solution`, extends to a solution. If so,
  /// appends the changes that give one. `solution` is the same on return.
  bool extends(Solution& solution, Observation choice, std::vector<Observation>& changes,
               const Deadline& deadline);

 private:
  enum class Repair { done, impossible, gave_up };
  struct Candidate {
    Observation change;
    int harm;
  };

  Repair repair(Solution& solution, int& steps_left);
  Repair try_change(Solution& solution, Observation change, int& steps_left);
  void list_changes(const Constraints::Constraint& broken, bool with_partial, Solution& solution);
  [[nodiscard]] bool is_fixed(int variable) const {
    return changed_[variable] != 0 || tree_.position[variable] > position_;
  }
  [[nodiscard]] bool is_known_dead_end(const Solution& solution, Observation choice);
  bool ask_solver(const Solution& solution, Observation choice, std::vector<Observation>& changes,
                  const Deadline& deadline);

  const Constraints& constraints_;
  const PseudoTree& tree_;
  SatSolver solver_;
  /// For each variable, partial assignments with it that have no solution; the often used first.
  std::vector<std::vector<Evidence>> dead_ends_;

  int position_ = 0;           // of the variable in hand: its ancestors are fixed
  std::vector<char> changed_;  // by the repair in hand
  Evidence trail_;
  std::vector<Candidate> candidates_;
  std::vector<int> broken_;  // constraints that a change broke; later ones may have mended them
};

}  // namespace reckon
