#pragma once

#include <memory>

#include "engine/budget.hpp"
#include "engine/findings.hpp"
#include "exact/posterior_draws.hpp"
#include "model/subproblem.hpp"
#include "structure/planner.hpp"

namespace reckon {

/// The work that a stage may spend on a plan, and the share of it that planning may take.
struct Allowance {
  double work = 0, planning_share = 1;
  double runs = 1;  ///< How many times the plan's price will be paid out of that work.
};

/// A plan this cheap for each of its tables runs whatever is left: no sampler could be quicker.
inline double trivial_price(const Planner& planner) {
  return 100 * cost_per_join * planner.uncut().tree.leaves;
}

void plan_while_it_pays(Planner& planner, Allowance allowance, const Budget& budget);

/// The engine of exact inference. It plans and eliminates a graph's components one by one, and
/// each call goes on from the plans of the last.
class ComponentElimination {
 public:
  /// Every variable must be in a factor, and no scope empty.
  ComponentElimination(FactorGraph graph, Goal goal, Budget budget);

  /// Plans each open component while that pays, and eliminates it if the allowance suffices. The
  /// findings are exact, and of the whole graph, once none is open.
  Findings solve_within(Allowance allowance);

  /// After that, a turn is one round of planning, or else eliminates all that fits.
  [[nodiscard]] Bid bid(const Horizon& horizon) const;
  Findings advance(double work, const Horizon& horizon);
  /// Whether the best plans would end within this work, of a scheduler's.
  [[nodiscard]] bool fits(double work) const;
  [[nodiscard]] std::size_t open_count() const { return open_.size(); }
  /// The plans' work that is done in one unit of a scheduler's.
  [[nodiscard]] double speed() const;

  /// For the goal of draws, once they are exact and Z is not 0. It keeps no plan.
  PlannedGraph take_plans() { return std::move(plans_); }

  /// The open components, with the others in the constant. The tape is for marginals only.
  [[nodiscard]] Subproblem rest() const;
  /// The order of the best plans for `rest()`, or none.
  [[nodiscard]] Order planned_order() const;

  /// What was eliminated, for the summary.
  [[nodiscard]] std::string report() const;
  [[nodiscard]] double planning_effort() const { return planning_effort_; }
  [[nodiscard]] double work_done() const { return work_done_; }
  /// What the open components would take: by their best plans, and with no cutset.
  [[nodiscard]] double work_needed() const;
  [[nodiscard]] double bytes_needed() const;

 private:
  struct Component {
    FactorGraph graph;
    std::vector<int> variables;
    std::optional<Planner> planner{};
    bool is_planned = false;  // no more rounds, since one overran
    bool was_too_slow = false;
  };
  struct Step {
    Bid bid;
    Component* to_plan = nullptr;
    double reach = 0;  // for the round, or for each component that is eliminated
  };

  [[nodiscard]] Step next_step(const Horizon& horizon) const;
  [[nodiscard]] double price_of(const Component& component) const;
  void eliminate_within(double reach, std::unique_ptr<Component>& component, Findings& found);
  Findings conclude(const std::function<void(Findings&)>& work);
  void solve_each(Allowance allowance, Findings& found);
  bool eliminate_in_time(Component& component);

  Goal goal_;
  Budget budget_;
  std::vector<std::unique_ptr<Component>> open_;  // a planner refers to its graph
  Marginals marginals_;                           // of the variables that are not open
  PlannedGraph plans_;
  long double log_solved_;
  int solved_ = 0;
  mutable double speed_ = 0;  // measured once it is needed
  double planning_effort_ = 0, work_done_ = 0, largest_table_ = 0;
  std::size_t largest_cutset_ = 0;
};

}  // namespace reckon
