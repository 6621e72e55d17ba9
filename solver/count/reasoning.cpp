#include "count/reasoning.hpp"

#include <fmt/format.h>

#include <climits>

#include "logic/circuit/passes.hpp"
#include "logic/decode.hpp"
#include "logic/preprocess/steps.hpp"
#include "model/validation.hpp"
#include "schedule/tunables.hpp"

namespace reckon {

bool Reasoning::take(Findings found) {
  log_floor_ = std::max(log_floor_, found.log_floor);
  answer_.add(std::move(found));
  return answer_.is_final();
}

bool Reasoning::take_count(const Amount& count, std::string how, Marginals marginals) {
  return take({.exact = Counted{count.log(), std::move(marginals)},
               .digits = digits_of(count),
               .decisions = {std::move(how)}});
}

std::optional<std::string> Reasoning::digits_of(const Amount& count) const {
  return count.is_whole() && has_whole_entries(model_) ? std::optional(count.digits())
                                                       : std::nullopt;
}

bool Reasoning::take_searched(const Amount& count, const Search& search) {
  counted_ = search.space();
  count_ = count;
  log_floor_ = count.log();
  take({.settings = Settings{Method::search}});
  const Circuit* const circuit = counted_->circuit.get();
  if (circuit == nullptr) return take_count(count, "search counted the formula");
  const std::string how =
      circuit->is_full() ? "search counted the formula, but its circuit does not fit the memory"
                         : fmt::format("search counted the formula, and kept a circuit of {} nodes",
                                       circuit->size());
  if (demand_.goal != Goal::marginals) return take_count(count, how);
  take({.exact_log_z = count.log()});
  if (circuit->is_full()) return take({.digits = digits_of(count), .decisions = {how}});
  CircuitPasses passes(*circuit, counted_->formula);
  passes.forward({}, budget_.deadline);
  return take_count(count, how,
                    tape_from(counted_->formula).marginals(passes.marginals(budget_.deadline)));
}

bool Reasoning::recount(double work) {
  if (!recount_) recount_.emplace(*counted_);
  try {
    Marginals marginals = recount_->marginals(budget_.counted(work), budget_.until(work));
    return take_count(count_, "the marginals come from counts under conditions",
                      tape_from(counted_->formula).marginals(std::move(marginals)));
  } catch (const Expired&) {
    budget_.deadline.check();
    return false;
  }
}

std::optional<ExactDraws> Reasoning::draws(double wanted) const {
  const Tape tape = tape_from(counted_->formula);
  const Deadline& deadline = budget_.deadline;
  if (const Circuit& circuit = *counted_->circuit; !circuit.is_full()) {
    const auto passes = std::make_shared<CircuitPasses>(circuit, counted_->formula);
    passes->forward({}, deadline);
    const auto draw = [space = counted_, passes, deadline](std::size_t count, Batch& batch) {
      return passes->draw(count, batch.random, deadline);
    };
    // Each thread may hold the tables of a leaf.
    constexpr int most_at_leaves = 4;
    ExactDraws draws{
        draw, std::min(budget_.threads, circuit.leaves().empty() ? INT_MAX : most_at_leaves)};
    for (const Circuit::Leaf& leaf : circuit.leaves()) draws.work_per_call += leaf.plans.work();
    return draws.through(tape);
  }
  const auto recount = std::make_shared<Recount>(*counted_);
  try {
    constexpr double most_trials = 4;
    const double trials = std::min(wanted, most_trials);
    constexpr double share = 0.9;
    const double each = share * budget_.exact_work_left() / wanted;
    const Deadline until = budget_.until(trials * each);
    Random random(budget_.seed_for(Purpose::pilot), 0);
    for (int i = 0; i < trials; ++i) recount->draw(random, budget_.counted(each), until);
  } catch (const Expired&) {
    deadline.check();
    return std::nullopt;
  }
  const auto draw = [space = counted_, recount, deadline](std::size_t count, Batch& batch) {
    Assignments all(count);
    for (std::vector<int>& values : all) values = recount->draw(batch.random, infinity, deadline);
    return all;
  };
  return ExactDraws{.draw = draw, .are_slow = true}.through(tape);
}

Tape Reasoning::tape_from(const Formula& formula) const {
  return encoded_->tape.then(formula.tape());
}

bool Reasoning::is_affordable(double work) const {
  return encoded_ || can_encode(model_, work, budget_.bytes);
}

// The same under most limits, so that the search meets the same formula.
double Reasoning::preprocessing_work() const {
  const double left = budget_.exact_work_left();
  return std::clamp(tunable::preprocessing_work, tunable::least_preprocessing_share * left,
                    tunable::most_preprocessing_share * left);
}

bool Reasoning::find_solution(double work) {
  if (has_solution()) return false;
  if (!encoded_) {
    Encoded encoded = encode(model_, evidence_, demand_.needs, budget_.deadline);
    if (demand_.steps.codes) spell_out_codes(encoded.formula);
    sat_solver_.emplace(encoded.formula.size(), encoded.formula.clauses, budget_.deadline);
    encoded_ = std::move(encoded);
    if (formula().is_projected()) take({.log_ceiling = formula().ceiling().log()});
  }
  Verdict verdict = Verdict::undecided;
  try {
    verdict =
        sat_solver_->solve(budget_.until(work), 1 + budget_.counted(work) / work_per_conflict);
  } catch (const Expired&) {
    budget_.deadline.check();
  }
  if (verdict == Verdict::impossible)
    return take_count({}, "no assignment satisfies the hard constraints");
  if (verdict == Verdict::undecided) return false;
  encoded_->formula.witness = sat_solver_->witness();
  sat_solver_.reset();
  return take({.log_floor = formula().floor().log()});
}

bool Reasoning::preprocess(double most_work, double patience) {
  const double work = preprocessing_work();
  Formula& formula = encoded_->formula;
  const int variables = formula.size();
  is_preprocessed_ = reckon::preprocess(formula, std::min(most_work, work), budget_.until(work),
                                        demand_.steps, patience);
  if (formula.size() == 0 && demand_.goal <= Goal::marginals) {
    return take_count(formula.constant, "preprocessing leaves no clause",
                      demand_.goal == Goal::marginals ? proved() : Marginals());
  }
  return take(
      {.log_ceiling = is_projected(model_) ? formula.ceiling().log() : infinity,
       .log_floor = formula.floor().log(),
       .decisions = {fmt::format("preprocessing the clauses leaves {} of {} Boolean variables",
                                 formula.size(), variables)}});
}

Subproblem Reasoning::tables() const {
  Subproblem problem = FormulaTables(formula(), budget_.deadline).subproblem();
  if (demand_.goal != Goal::count) problem.tape = tape_from(formula()).then(problem.tape);
  return problem;
}

Marginals Reasoning::proved() const {
  return tape_from(formula()).proved(std::vector(formula().size(), 2));
}

bool Reasoning::search_briefly(double most_work) {
  constexpr double most_share = 0.04;
  constexpr double planning_work = 4e8;
  if (!has_solution()) return false;
  const double work =
      std::min({most_share * budget_.exact_work_left(), tunable::brief_search_work, most_work});
  Search search(formula(), std::min(work, planning_work), budget_, demand_.goal, work / 4);
  const std::optional<Amount> count = search.resume(work, budget_.deadline);
  return count ? take_searched(*count, search) : take({.log_floor = search.log_floor()});
}

bool Reasoning::search(double work, double bytes) {
  constexpr double least_planning_share = 0.002;
  constexpr double most_planning_share = 0.05;
  constexpr double ample_planning = 3e10;
  if (!has_solution()) return false;
  if (counted_) return answer_.is_final() || recount(work);
  if (!search_) {
    Budget budget = budget_;
    budget.bytes = bytes;
    const double left = budget_.exact_work_left();
    search_.emplace(formula(),
                    std::clamp(std::min(least_planning_share * left, ample_planning),
                               std::min(tunable::decomposition_work, most_planning_share * left),
                               ample_planning),
                    budget, demand_.goal, left);
  }
  const std::optional<Amount> count = search_->resume(budget_.counted(work), budget_.until(work));
  if (count) return take_searched(*count, *search_);
  take({.log_floor = search_->log_floor()});
  budget_.deadline.check();
  return false;
}

bool Reasoning::prepare_alone() {
  take({.settings = Settings{Method::search}});
  return !has_solution() && (find_solution(infinity) || preprocess());
}

// In turns, so that the caller sees the floor rise.
bool Reasoning::search_alone() {
  if (search_briefly()) return true;
  for (double work = tunable::quick_work / 4; !search(work, budget_.bytes); work *= 2) {
    if (search_ && search_->is_pointless()) return false;
  }
  return true;
}

void Reasoning::end_search() {
  recount_.reset();
  counted_.reset();
  search_.reset();
}

}  // namespace reckon
