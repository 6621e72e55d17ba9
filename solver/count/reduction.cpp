#include "count/reduction.hpp"

#include <fmt/format.h>

#include "count/limits.hpp"
#include "logic/clauses.hpp"
#include "model/factors.hpp"
#include "schedule/tunables.hpp"

namespace reckon {
namespace {

Demand demand_for(const Model& model, const Options& options, Goal goal) {
  if (goal != Goal::marginals) return {goal};
  return {goal,
          {.marginals = options.targets.empty() ? answered_variables(model, options.task, {})
                                                : options.targets}};
}

}  // namespace

Reduction::Reduction(const Model& model, const Evidence& evidence, const Options& options,
                     Goal goal, const Budget& budget, Answer& answer)
    : model_(model),
      evidence_(evidence),
      options_(options),
      goal_(goal),
      budget_(budget),
      answer_(answer),
      reasoning_(model, evidence, demand_for(model, options, goal), budget, answer) {}

bool Reduction::take(Findings found, const Tape& tape) {
  answer_.add(std::move(found), tape);
  return answer_.is_final();
}

bool Reduction::take_from(ComponentElimination& engine, Findings found, const Tape& tape) {
  if (found.exact && goal_ == Goal::draws) planned_.emplace(engine.take_plans(), tape);
  return take(std::move(found), tape);
}

void Reduction::use_formula() {
  problem_ = reasoning_.tables();
  has_tables_ = uses_formula_ = true;
}

bool Reduction::begin() {
  constexpr double patience_per_entry = 1500;  // less than the tables of a narrow formula take
  // No table can count a projection. But if the shown variables define all the others, it is none.
  if (is_projected(model_)) {
    if (reasoning_.prepare_alone()) return true;
    if (reasoning_.formula().is_projected()) return false;
    use_formula();
    return take({.decisions = {"no hidden variable is left, so the count is a plain one"}});
  }
  // A formula is briefly preprocessed before any table is written, unless a solution is slow to
  // find.
  if (seeks_exact_plan(options_) && !model_.clauses().empty() && is_mostly_logical(model_) &&
      reasoning_.is_affordable(reasoning_.preprocessing_work())) {
    if (reasoning_.find_solution(std::min(tunable::quick_work, reasoning_.preprocessing_work())))
      return true;
    if (reasoning_.has_solution()) {
      const auto entries = static_cast<double>(factor_sizes(model_).entries);
      if (reasoning_.preprocess(infinity, patience_per_entry * entries)) return true;
      use_formula();
      return false;
    }
  }
  problem_ = observed(model_, evidence_, budget_.deadline);
  has_tables_ = true;
  return false;
}

void Reduction::simplify_to(Simplification level) {
  problem_ = simplified(std::move(problem_), level, budget_.deadline);
}

bool Reduction::simplify() {
  const FactorGraph& graph = problem_.graph;
  const int variables = graph.variable_count();
  const std::span<const int> targets = uses_formula_ ? std::span<const int>() : options_.targets;
  problem_ =
      simplified(std::move(problem_), targets.empty() ? furthest_for(goal_) : Simplification::full,
                 budget_.deadline, targets);
  has_zeros_ = graph.has_zeros();
  is_logical_ = uses_formula_ || (has_zeros_ && is_mostly_logical(graph));
  take({.decisions = {graph.log_constant == log_zero
                          ? "the zeros and the evidence contradict each other"
                          : fmt::format("simplification leaves {} of {} variables",
                                        graph.variable_count(), variables)}});
  if (!graph.factors.empty()) return false;
  if (goal_ == Goal::draws) planned_.emplace(PlannedGraph(), problem_.tape);
  return take({.exact = Counted{graph.log_constant}}, problem_.tape);
}

bool Reduction::solve_quickly(double most_searched) {
  using tunable::quick_work;
  if (is_logical_ && reasoning_.is_affordable(reasoning_.preprocessing_work())) {
    if (eliminate({quick_work / 2}) || preprocess(reasoning_.preprocessing_work() / 2)) return true;
    // Planning seldom gains more than this in a short while. If it may, search must not delay it.
    constexpr double far_from_quick = 100 * quick_work;
    const double work = components_->work_needed();
    const double patience = work > far_from_quick ? infinity : std::min(work, quick_work) / 4;
    if (may_search(most_searched) && reasoning_.search_briefly(patience)) return true;
  }
  return eliminate({quick_work});
}

bool Reduction::may_search(double most_variables) const {
  return is_logical_ && reasoning_.has_solution() && reasoning_.formula().size() <= most_variables;
}

bool Reduction::eliminate(Allowance allowance) {
  if (!components_) components_.emplace(std::move(problem_.graph), goal_, budget_);
  return take_from(*components_, components_->solve_within(allowance), problem_.tape);
}

bool Reduction::advance_elimination(double work, const Horizon& horizon) {
  const std::size_t open = components_->open_count();
  const bool is_final = take_from(*components_, components_->advance(work, horizon), problem_.tape);
  if (components_->open_count() < open) ++revision_;
  return is_final;
}

// Preprocessing is not worth more than the elimination that it might spare.
bool Reduction::preprocess(double work) {
  if (uses_formula_ && reasoning_.is_preprocessed()) return false;
  const double work_needed = components_->work_needed();
  if (reasoning_.find_solution(work)) return true;
  if (!reasoning_.has_solution()) return false;
  if (reasoning_.preprocess(is_logical_ ? work_needed : std::min(work, work_needed))) return true;
  Subproblem tables = simplified(reasoning_.tables(), furthest_for(goal_), budget_.deadline);
  if (tables.graph.log_terms() > components_->rest().graph.log_terms() - 0.5) return false;
  ComponentElimination smaller(std::move(tables.graph), goal_, budget_);
  if (take_from(smaller, smaller.solve_within({}), tables.tape)) return uses_formula_ = true;
  if (smaller.work_needed() >= work_needed) return false;
  components_.emplace(std::move(smaller));
  problem_.tape = std::move(tables.tape);
  uses_formula_ = true;
  ++revision_;
  return false;
}

Subproblem Reduction::rest() const {
  if (!components_) return problem_;
  Subproblem open = components_->rest();
  return {std::move(open.graph), problem_.tape.then(open.tape)};
}

std::string Reduction::why_not_exact() const {
  const double needed = components_->work_needed();
  if (budget_.counts_work())
    return fmt::format("the best exact plan found takes work {:.2g}", needed);
  return fmt::format("the best exact plan found would take about {:.2g} s",
                     needed / components_->speed() / nominal_work_rate);
}

std::optional<ExactDraws> Reduction::take_draws(double wanted) {
  if (answer_.exact_log_z().value_or(log_zero) == log_zero) return std::nullopt;
  if (!planned_) return reasoning_.draws(wanted);
  return posterior_draws(std::move(planned_->first), budget_).through(planned_->second);
}

ExactRoute Reduction::route() const {
  return {reasoning_.has_solution() ? &reasoning_.formula() : nullptr, uses_formula_,
          components_ ? components_->work_done() : 0};
}

}  // namespace reckon
