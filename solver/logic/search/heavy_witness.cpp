#include "logic/search/heavy_witness.hpp"

#include "logic/witness_solver.hpp"

namespace reckon {

void make_witness_heavy(Formula& formula, double work) {
  std::vector<std::pair<double, Literal>> wishes;
  for (Literal literal = 0; literal < positive(formula.size()); ++literal) {
    const double gain = formula.weight(literal).log() - formula.weight(negation(literal)).log();
    if (gain > 0) wishes.emplace_back(-gain, literal);
  }
  if (wishes.empty()) return;
  std::ranges::sort(wishes);
  const double steps = work / work_per_step;
  constexpr double patience = 10;  // for one, against an even share
  const auto steps_each = static_cast<std::uint64_t>(
      std::min(patience / static_cast<double>(wishes.size()), 0.1) * steps);
  WitnessSolver solver(formula.clauses, formula.witness);
  for (const auto& [loss, literal] : wishes) {
    if (static_cast<double>(solver.steps()) >= steps) break;
    if (solver.state().is_free(literal)) solver.attempt(literal, steps_each);
  }
  const double before = formula.floor().log();
  Witness first = std::exchange(formula.witness, solver.witness());
  if (formula.floor().log() < before) formula.witness = std::move(first);
}

}  // namespace reckon
