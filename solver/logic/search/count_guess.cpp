#include "logic/search/count_guess.hpp"

#include <algorithm>
#include <cmath>

namespace reckon {

// At first, a variable is worth something between its heavier value and both.
CountGuess::CountGuess(const Formula& formula, const Incidence& incidence)
    : for_clauses_(incidence.clauses.size(), 0) {
  for (const Formula::Boolean& variable : formula.variables) {
    const double heavier = std::max(variable.weights[0].log(), variable.weights[1].log());
    for_variables_.push_back(std::lerp(heavier, variable.total().log(), 0.25));
  }
}

CountGuess::Sum CountGuess::of(ComponentView part) const {
  double sum = 0;
  int terms = 0;
  for (const SetWord word : part.variables)
    for_members(word, [&](int v) { sum += for_variables_[v], ++terms; });
  for (const SetWord word : part.clauses)
    for_members(word, [&](int clause) { sum += for_clauses_[clause], ++terms; });
  return {sum, 1.0 * terms};
}

void CountGuess::add_to_terms(ComponentView part, double change) {
  for (const SetWord word : part.variables)
    for_members(word, [&](int v) { for_variables_[v] += change; });
  for (const SetWord word : part.clauses)
    for_members(word, [&](int clause) { for_clauses_[clause] += change; });
}

}  // namespace reckon
