#include "logic/search/narrow_component.hpp"

#include "exact/component_elimination.hpp"
#include "exact/whole_count.hpp"
#include "logic/decode.hpp"

namespace reckon {
namespace {

// In an open clause, the literals of other variables are false.
Formula formula_for(const SearchSpace& space, ComponentView part) {
  constexpr Literal outside = -1;
  Formula formula;
  std::vector<Literal> image(space.formula.size(), outside);
  for (const SetWord word : part.variables) {
    for_members(word, [&](int v) {
      image[v] = positive(formula.size());
      formula.variables.push_back(space.formula.variables[v]);
    });
  }
  const auto is_inside = [&](Literal literal) { return image[variable_of(literal)] != outside; };
  const auto add = [&](const Clause& clause) {
    Clause& rest = formula.clauses.emplace_back();
    for (const Literal literal : clause) {
      if (is_inside(literal)) rest.push_back(image[variable_of(literal)] + (literal & 1));
    }
  };
  for (const Clause& clause : space.formula.clauses) {
    if (clause.size() == 2 && is_inside(clause[0]) && is_inside(clause[1])) add(clause);
  }
  for (const SetWord word : part.clauses)
    for_members(word, [&](int clause) { add(*space.incidence.clauses[clause]); });
  return formula;
}

}  // namespace

Handover eliminate_component(const SearchSpace& space, ComponentView part, double work,
                             const Budget& budget) {
  constexpr double work_per_clause = 6e4;  // to write the tables, simplify and order them
  constexpr double log_per_prime = 25;     // of the count with no clauses, which is well above it
  const auto has_hidden = [&](SetWord word) {
    return (word.bits & space.incidence.hidden[word.index]) != 0;
  };
  if (space.goal == Goal::circuit || std::ranges::any_of(part.variables, has_hidden)) return {};
  const Formula formula = formula_for(space, part);
  const FormulaTables tables(formula, budget.deadline);
  const std::optional<Model> whole = tables.whole_model();
  if (!whole && space.formula.constant.is_whole()) return {};
  const double times = whole ? 2 + formula.ceiling().log() / log_per_prime : 1;
  const Goal goal = space.circuit && !space.circuit->is_full() ? space.goal : Goal::count;
  Subproblem problem = simplified(tables.subproblem(), furthest_for(goal), budget.deadline);
  ComponentElimination elimination(std::move(problem.graph), goal, budget);
  constexpr double planning_share = 0.3;
  Findings found = elimination.solve_within({work / times, planning_share});
  budget.deadline.check();
  Handover result{.work_spent = work_per_clause * static_cast<double>(formula.clauses.size())};
  if (found.stop) return result;
  result.price = times * (found.exact ? elimination.work_done() : elimination.work_needed());
  result.work_spent += elimination.planning_effort() + (found.exact ? result.price : 0);
  if (!found.exact) return result;
  const double log_count = found.exact->log_z;
  const std::optional<Amount> count =
      whole ? count_whole(*whole, {}, log_count, 4 * work, budget) : Amount::from_log(log_count);
  if (!count) return result;
  result.known = {*count};
  if (goal == Goal::count) return result;
  Circuit::Leaf leaf{.count = Amount(count->rounded())};
  for (const SetWord word : part.variables)
    for_members(word, [&](int v) { leaf.variables.push_back(v); });
  if (goal == Goal::marginals) {
    leaf.marginals = problem.tape.marginals(std::move(found.exact->marginals));
  } else {
    leaf.plans = elimination.take_plans();
    leaf.tape = std::move(problem.tape);
  }
  result.known->node = space.circuit->add(std::move(leaf));
  return result;
}

}  // namespace reckon
