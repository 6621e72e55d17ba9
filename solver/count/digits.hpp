#pragma once

#include "count/answer.hpp"
#include "logic/formula.hpp"

namespace reckon {

/// How an exact logarithm was reached.
struct ExactRoute {
  const Formula* formula = nullptr;  ///< If the clauses were preprocessed.
  bool eliminated_formula = false;   ///< In place of the model.
  double work = 0;                   ///< In the units of a plan's.
};

/// Follows an exact logarithm of a whole Z that came without its digits.
void find_digits(const Model& model, const Evidence& evidence, const ExactRoute& route,
                 const Options& options, const Budget& budget, Answer& answer);

}  // namespace reckon
