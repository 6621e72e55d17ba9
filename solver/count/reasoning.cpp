#include "count/reasoning.hpp"

#include <fmt/format.h>

#include "logic/decode.hpp"
#include "logic/encode.hpp"
#include "logic/preprocess/preprocess.hpp"
#include "model/validation.hpp"

namespace reckon {

bool Reasoning::take(Findings found) {
  log_floor_ = std::max(log_floor_, found.log_floor);
  answer_.add(std::move(found));
  return answer_.is_final();
}

bool Reasoning::take_count(const Amount& count, std::string how) {
  Findings found{.exact = Counted{count.log()}};
  if (count.is_whole() && has_whole_entries(model_)) found.digits = count.digits();
  found.decisions.push_back(std::move(how));
  return take(std::move(found));
}

bool Reasoning::take_searched(const Amount& count) {
  take({.settings = Settings{Method::search}});
  return take_count(count, "search counted the formula");
}

double Reasoning::work_left() const {
  return budget_.repeatable() ? budget_.work_left() : budget_.serial_work_left();
}

// Where a stage is limited by its time, it needs no limit in work. Nor does a share of 1, which is
// for a stage that nothing follows.
double Reasoning::work_in(double share) const {
  return budget_.counts_work() && share < 1 ? share * work_left() : infinity;
}

bool Reasoning::is_affordable(double share) const {
  return formula_ || can_encode(model_, share * work_left(), budget_.bytes);
}

bool Reasoning::find_solution(double share) {
  if (has_solution()) return false;
  if (!formula_) {
    Formula formula = formula_of(model_, evidence_, task_, budget_.deadline);
    sat_solver_.emplace(formula.size(), formula.clauses, budget_.deadline);
    formula_ = std::move(formula);
    if (formula_->is_projected()) take({.log_ceiling = formula_->ceiling().log()});
  }
  Verdict verdict = Verdict::undecided;
  try {
    verdict = sat_solver_->solve(budget_.share_of_time(share), work_in(share) / work_per_conflict);
  } catch (const Expired&) {
    budget_.deadline.check();
  }
  if (verdict == Verdict::impossible)
    return take_count({}, "no assignment satisfies the hard constraints");
  if (verdict == Verdict::undecided) return false;
  formula_->witness = sat_solver_->witness();
  sat_solver_.reset();
  return take({.log_floor = formula_->floor().log()});
}

bool Reasoning::preprocess(double share, double most_work) {
  Formula& formula = *formula_;
  const int variables = formula.size();
  reckon::preprocess(formula, std::min(most_work, share * work_left()),
                     budget_.share_of_time(share));
  if (formula.size() == 0 && task_ == Task::probability)
    return take_count(formula.constant, "preprocessing leaves no clause");
  return take(
      {.log_ceiling = is_projected(model_) ? formula.ceiling().log() : infinity,
       .log_floor = formula.floor().log(),
       .decisions = {fmt::format("preprocessing the clauses leaves {} of {} Boolean variables",
                                 formula.size(), variables)}});
}

Subproblem Reasoning::tables() const {
  Subproblem problem = FormulaTables(*formula_, budget_.deadline).subproblem();
  const auto by_variable = [variables = reported_variables(model_)](const Marginals& chances) {
    Marginals marginals;
    auto chance = chances.begin();
    for (const Variable& variable : variables) {
      for (double& share : marginals.emplace_back(variable.size)) share = chance++->front();
    }
    return marginals;
  };
  return {std::move(problem.graph), compose(by_variable, std::move(problem.restore))};
}

bool Reasoning::search_briefly(double most_work) {
  constexpr double share = 0.015;
  constexpr double ample_work = 3e9;
  constexpr double planning_work = 4e8;
  if (!has_solution()) return false;
  const double work = std::min({share * work_left(), ample_work, most_work});
  Search search(*formula_, std::min(work, planning_work), budget_);
  const std::optional<Amount> count = search.resume(work, budget_.deadline);
  return count ? take_searched(*count) : take({.log_floor = search.log_floor()});
}

bool Reasoning::search(double share, double bytes) {
  constexpr double planning_share = 0.02;
  constexpr double ample_planning = 3e10;
  if (!has_solution()) return false;
  if (!search_) {
    Budget budget = budget_;
    budget.bytes = search_bytes_ = bytes;
    search_.emplace(*formula_, std::min(planning_share * work_left(), ample_planning), budget);
  }
  // In instalments, each as long as all before it, so that the caller sees the floor rise.
  constexpr double shortest = 0.05;  // in seconds
  const Deadline until = budget_.share_of_time(share);
  std::optional<Amount> count;
  do {
    count = search_->resume(
        work_in(share), budget_.counts_work() ? until : until.within(shortest + until.elapsed()));
    if (count) return take_searched(*count);
    take({.log_floor = search_->log_floor()});
  } while (!budget_.counts_work() && !until.expired());
  budget_.deadline.check();
  return false;
}

bool Reasoning::raise_floor(double share) {
  search_->raise_floor(work_in(share), budget_.share_of_time(share));
  return take({.log_floor = search_->log_floor()});
}

bool Reasoning::prepare_alone() {
  take({.settings = Settings{Method::search}});
  return !has_solution() && (find_solution(1) || preprocess(preprocessing_share));
}

bool Reasoning::search_alone() { return search_briefly() || search(1, budget_.bytes); }

bool Reasoning::search_and_sample(const Progress& progress) {
  constexpr double search_share = 0.8;
  constexpr double trial_share = 0.4;
  return search_briefly() || search(search_share, budget_.bytes) ||
         raise_floor(impatient_search_share) || take(sampler().run_trials(trial_share)) ||
         take(sampler().sample(budget_.bytes, progress));
}

SearchSampler& Reasoning::sampler() {
  Budget budget = budget_;
  budget.bytes = search_bytes_;
  return sampler_ ? *sampler_ : sampler_.emplace(search_->space(), budget);
}

void Reasoning::end_search() {
  sampler_.reset();
  search_.reset();
}

}  // namespace reckon
