// What is left of a count, and the exact steps that shrink it: simplification, preprocessing of its
// clauses, and elimination of its components.
#pragma once

#include "count/digits.hpp"
#include "count/reasoning.hpp"
#include "exact/component_elimination.hpp"

namespace reckon {

/// A step that returns a bool says whether the answer is final. Each throws Expired.
class Reduction {
 public:
  /// All the references must outlive this.
  Reduction(const Model& model, const Evidence& evidence, const Options& options, Goal goal,
            const Budget& budget, Answer& answer);

  /// First. A projection that stays one gets no tables, and has only its `reasoning`.
  bool begin();
  [[nodiscard]] bool has_tables() const { return has_tables_; }
  void simplify_to(Simplification level);
  /// As far as the goal allows.
  bool simplify();
  /// After that, all that takes a moment. A formula with more variables is not searched.
  bool solve_quickly(double most_searched);

  /// After that, these go on from where they stopped.
  bool eliminate(Allowance allowance);
  bool advance_elimination(double work, const Horizon& horizon);
  /// `work` is for a first solution. What preprocessing leaves takes the model's place, and starts
  /// elimination afresh, if it has fewer assignments and a cheaper plan.
  bool preprocess(double work);

  /// Until `solve_quickly`, this is the whole problem.
  [[nodiscard]] const Subproblem& problem() const { return problem_; }
  [[nodiscard]] Subproblem rest() const;
  /// Null before that.
  [[nodiscard]] const ComponentElimination* elimination() const {
    return components_ ? &*components_ : nullptr;
  }
  /// Grows whenever `rest` shrinks.
  [[nodiscard]] int revision() const { return revision_; }
  [[nodiscard]] Reasoning& reasoning() { return reasoning_; }
  [[nodiscard]] bool is_logical() const { return is_logical_; }
  [[nodiscard]] bool has_zeros() const { return has_zeros_; }
  [[nodiscard]] bool may_search(double most_variables) const;
  [[nodiscard]] std::string why_not_exact() const;

  /// For the goal of draws, once the answer is exact, if so many can be made.
  std::optional<ExactDraws> take_draws(double wanted);
  [[nodiscard]] ExactRoute route() const;

 private:
  bool take(Findings found, const Tape& tape = {});
  bool take_from(ComponentElimination& engine, Findings found, const Tape& tape);
  void use_formula();

  const Model& model_;
  const Evidence& evidence_;
  const Options& options_;
  Goal goal_;
  const Budget& budget_;
  Answer& answer_;
  Subproblem problem_;  // elimination takes its graph over
  std::optional<ComponentElimination> components_;
  Reasoning reasoning_;
  int revision_ = 0;
  bool has_tables_ = false, is_logical_ = true, has_zeros_ = true;
  bool uses_formula_ = false;  // what preprocessing left, in place of the model
  std::optional<std::pair<PlannedGraph, Tape>> planned_;  // for draws
};

}  // namespace reckon
