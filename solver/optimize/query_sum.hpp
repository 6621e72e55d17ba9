#pragma once

#include "engine/budget.hpp"
#include "exact/posterior.hpp"
#include "optimize/fewer_sums.hpp"
#include "structure/planner.hpp"

namespace reckon {

/// The exact weight of an assignment to the maximised variables: the sum over the others. It keeps
/// its tables, so a small change to the assignment costs only those that depend on it.
class QuerySum {
 public:
  /// `graph` must outlive this.
  QuerySum(const FactorGraph& graph, double bytes, const Budget& budget);

  /// Plans for up to this much more work, as far as that pays.
  void plan(double work);
  /// Of a sum from scratch. Infinity if no plan fits the memory.
  [[nodiscard]] double price() const { return planner_.price(); }

  /// These need a finite price, and throw Expired.
  double log_weight(std::span<const int> values);
  /// Draws the summed variables from their posterior. The samples agree on the others, with weight.
  void draw(std::span<std::vector<int>> samples, Random& random);

  [[nodiscard]] double work_done() const { return work_done_; }

 private:
  /// Calls `visit` with each assignment to the plan's cutset and its term, while the tables hold
  /// it.
  template <class Visit>
  void for_terms(std::span<const int> values, Visit visit);

  const FactorGraph& graph_;
  Budget budget_;
  SummedPart summed_;
  Planner planner_;
  Scope cutset_;
  std::optional<ConditionedSum> sum_;
  std::optional<Posterior> tables_;
  double work_done_ = 0;
};

}  // namespace reckon
