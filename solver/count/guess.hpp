#pragma once

#include "reckon/solve.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// For where a figure must be given though no assignment with weight is known. Nothing backs it.
struct Guess {
  double log10_z = log_zero;
  Marginals marginals;  ///< Empty if Z was found to be 0.
};

/// Past the deadline it gives a cruder guess, in the time of a few passes over the model.
Guess guess_answer(const Model& model, const Evidence& evidence, const Deadline& deadline);

}  // namespace reckon
