#pragma once

#include "logic/search/components.hpp"

namespace reckon {

/// Guesses the logarithm of a component's count, as a sum of one term for each of its variables and
/// clauses. It learns to make the guesses of two branches add up to their parent's: the error there
/// is what a sample's weight changes by (temporal differences: Sutton 1988; Baird 1995).
class CountGuess {
 public:
  CountGuess(const Formula& formula, const Incidence& incidence);

  struct Sum {
    double log_count = 0, terms = 0;
  };
  [[nodiscard]] Sum of(ComponentView part) const;
  void add_to_terms(ComponentView part, double change);

 private:
  std::vector<double> for_variables_, for_clauses_;
};

}  // namespace reckon
