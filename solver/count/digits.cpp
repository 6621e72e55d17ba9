#include "count/digits.hpp"

#include <cassert>
#include "count/limits.hpp"
#include "exact/whole_count.hpp"
#include "logic/clauses.hpp"
#include "logic/decode.hpp"
#include "logic/encode.hpp"
#include "logic/preprocess/preprocess.hpp"
#include "logic/preprocess/steps.hpp"
#include "logic/sat_solver.hpp"
#include "logic/search/search.hpp"
#include "model/validation.hpp"

namespace reckon {
namespace {

// Unless they are asked for, digits may cost this many times the logarithm, or this long.
constexpr double times_the_logarithm = 10;
constexpr double free_seconds = 1;

// Prices are rough, so where the clock guards the time, a plan that looks too slow is tried.
double work_allowed(double work_so_far, const Options& options, const Budget& budget) {
  constexpr double doubt = 2;
  constexpr double patience = 100;  // with no time limit: some minutes
  if (options.digits) return (time_limit(options) ? doubt : patience) * budget.work_left();
  return budget.counts_work()
             ? std::max(free_seconds * nominal_work_rate, times_the_logarithm * work_so_far)
             : doubt * budget.serial_work_left();
}

std::optional<Amount> count_formula(const Formula& formula, double log_z, double work,
                                    const Budget& budget) {
  const std::optional<Model> tables = FormulaTables(formula, budget.deadline).whole_model();
  if (!tables) return std::nullopt;
  const std::optional<Amount> count =
      count_whole(*tables, {}, log_z - formula.constant.log(), work, budget);
  return count ? std::optional(*count * formula.constant) : std::nullopt;
}

std::optional<Formula> preprocessed(const Model& model, const Evidence& evidence, double work,
                                    const Budget& budget) {
  if (!can_encode(model, work, budget.bytes)) return std::nullopt;
  Formula formula = encode(model, evidence, {}, budget.deadline).formula;
  spell_out_codes(formula);
  SatSolver solver(formula.size(), formula.clauses, budget.deadline);
  if (solver.solve(budget.deadline, work / work_per_conflict) != Verdict::possible)
    return std::nullopt;
  formula.witness = solver.witness();
  preprocess(formula, work, budget.deadline);
  return formula;
}

// Elimination takes a pass for every six digits or so, of tables that are simplified less than for
// the logarithm. Search takes one pass in all, so a logical model gives each of them two turns. But
// search has lost to elimination once, so it goes on only if they are wanted or it expects to
// finish.
std::optional<Amount> count_somehow(const Model& model, const Evidence& evidence, ExactRoute route,
                                    double log_z, double work, bool is_wanted,
                                    const Budget& budget) {
  constexpr double work_per_variable = 5e4;  // less than it takes to set a search up
  const auto variables = static_cast<double>(model.variables().size());
  const double quick = std::min(std::max(1e9, work_per_variable * variables), work / 4);
  const auto eliminate = [&](double allowed) -> std::optional<Amount> {
    if (is_projected(model) && !route.eliminated_formula) return std::nullopt;
    return route.eliminated_formula ? count_formula(*route.formula, log_z, allowed, budget)
                                    : count_whole(model, evidence, log_z, allowed, budget);
  };
  if (route.formula == nullptr &&
      !is_mostly_logical(apply_evidence(model, evidence, budget.deadline)))
    return eliminate(work);
  if (auto count = eliminate(quick)) return count;
  std::optional<Formula> formula =
      route.formula != nullptr ? *route.formula : preprocessed(model, evidence, work / 4, budget);
  if (!formula) return eliminate(work);
  settle(*formula);
  Search search(std::move(*formula), quick, budget, Goal::count, work);
  const double first_turn = std::min(quick + (is_wanted ? route.work : 0), work);
  if (auto count = search.resume(first_turn, budget.deadline)) return count;
  if (auto count = eliminate(work)) return count;
  const double free_work = free_seconds * nominal_work_rate - route.work;
  return search.resume(is_wanted || search.expects_to_finish() ? work : std::min(work, free_work),
                       budget.deadline);
}

}  // namespace

void find_digits(const Model& model, const Evidence& evidence, const ExactRoute& route,
                 const Options& options, const Budget& budget, Answer& answer) {
  const double log_z = answer.exact_log_z().value();
  Budget own = budget;
  if (!options.digits && !budget.counts_work()) {
    own.deadline = budget.deadline.within(
        std::max(free_seconds, times_the_logarithm * budget.deadline.elapsed()));
  }
  Findings found = find_until_stopped([&](Findings& so_far) {
    const std::optional<Amount> count =
        log_z == log_zero
            ? Amount()
            : count_somehow(model, evidence, route, log_z, work_allowed(route.work, options, own),
                            options.digits, own);
    assert(!count || log_z == log_zero || std::abs(count->log() - log_z) < 1e-9 * (1 + log_z));
    if (count) so_far.digits = count->digits();
  });
  if (found.digits) return answer.add({.digits = std::move(found.digits)});
  answer.add(
      options.digits
          ? Findings{.warnings = {"the digits of the count were not found within the limits"}}
          : Findings{.decisions = {"the digits of the count would take too long, unless "
                                   "--digits asks for them"}});
}

}  // namespace reckon
