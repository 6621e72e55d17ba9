#pragma once

#include "exact/compiled/compiled.hpp"
#include "exact/compiled/wiring.hpp"
#include "exact/component_elimination.hpp"
#include "structure/easy_joins.hpp"

namespace reckon {

/// Finds one plan for all the inquiries within some openings. It has no cutset, which would repeat
/// the plan for every case, as each can do as well by itself. Each call throws Expired.
class PlanMaker {
 public:
  /// It makes the easy joins. The model must outlive the plan.
  PlanMaker(const Model& model, const Openings& openings, bool simplifies, const Budget& budget);
  PlanMaker(const PlanMaker&) = delete;
  PlanMaker& operator=(const PlanMaker&) = delete;

  /// How many tables those leave to the planner, which the next calls start.
  [[nodiscard]] std::size_t tables_left() const { return easy_.left.size(); }
  /// By the best plan so far. Infinity if that needs more memory.
  double work_per_case(const Inquiry& inquiry, double bytes);
  void plan_within(Allowance allowance);
  /// Once, and last.
  std::shared_ptr<const Compiled> finish();

 private:
  Planner* planner();

  const Model& model_;
  Budget budget_;
  bool wants_marginals_;
  std::unique_ptr<const Wiring> wiring_;
  TensorNetwork network_;
  EasyJoins easy_;
  FactorGraph left_;  // scopes only
  std::optional<Planner> planner_;
};

}  // namespace reckon
