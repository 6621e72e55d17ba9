// Steps for hidden variables.
#include "logic/preprocess/occurrences.hpp"
#include "logic/preprocess/questions.hpp"

namespace reckon {

// Jarvisalo, Biere and Heule 2010. The shown assignments that extend to a solution stay the same.
void remove_blocked_clauses(Formula& formula, Effort& effort) {
  Occurrences occurrences(formula, effort);
  const auto is_blocked = [&](const Clause& clause, Literal blocking) {
    return std::ranges::all_of(occurrences.at_most(negation(blocking)), [&](int index) {
      const Clause& other = formula.clauses[index];
      effort.spend(2 * other.size() + 1);
      return other.empty() || std::ranges::any_of(other, [&](Literal l) {
               return l != negation(blocking) && std::ranges::binary_search(clause, negation(l));
             });
    });
  };
  for (bool removed = true; removed && !effort.is_used_up();) {
    removed = false;
    for (Literal literal = 2 * formula.size(); literal-- > 0 && !effort.is_used_up();) {
      if (!formula.is_hidden(literal)) continue;
      for (const int index : occurrences.of(literal)) {
        if (effort.is_used_up()) return;
        if (!is_blocked(formula.clauses[index], literal)) continue;
        formula.clauses[index].clear();
        removed = true;
      }
    }
  }
}

// Padoa's method (Lagniez, Lonca and Marquis 2016): a variable is defined if two copies of the
// formula that share the shown variables cannot differ in it.
void show_defined_variables(Formula& formula, Effort& effort) {
  std::vector<int> twin(formula.size());
  Witness witness = formula.witness;
  const auto twin_of = [&](Literal l) { return positive(twin[variable_of(l)]) + (l & 1); };
  for (int v = 0; v < formula.size(); ++v) {
    twin[v] = formula.variables[v].is_hidden ? static_cast<int>(witness.size()) : v;
    if (twin[v] != v) witness.push_back(twin_of(formula.witness[v]));
  }
  std::vector<Clause> both = formula.clauses;
  for (const Clause& clause : formula.clauses) {
    Clause copy(clause.size());
    std::ranges::transform(clause, copy.begin(), twin_of);
    if (copy != clause) both.push_back(std::move(copy));
  }
  Questions questions(both, witness, formula.size(), effort);
  WitnessSolver& solver = questions.solver();
  for (int v = 0; v < formula.size() && questions.are_worth_asking(); ++v) {
    const Literal own = positive(v);
    if (twin[v] == v || solver.witness()[twin[v]] != twin_of(solver.witness()[v])) continue;
    if (questions.ask({{own}, {negation(twin_of(own))}}) != Verdict::impossible) continue;
    solver.add({own, negation(twin_of(own))});
    solver.add({negation(own), twin_of(own)});
    formula.variables[v].is_hidden = false;
  }
}

}  // namespace reckon
