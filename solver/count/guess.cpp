#include "count/guess.hpp"

#include "model/subproblem.hpp"
#include "proposal/belief_propagation.hpp"

namespace reckon {
namespace {

Guess guess_from(const Subproblem& problem, const Deadline& deadline) {
  Counted counted = propagate_beliefs(problem.graph, deadline);
  if (counted.log_z == log_zero) return {};
  return {to_log10(counted.log_z), problem.tape.marginals(std::move(counted.marginals))};
}

}  // namespace

Guess guess_answer(const Model& model, const Evidence& evidence, const Deadline& deadline) {
  const Subproblem problem = observed(model, evidence, {});
  try {
    // Simplifying removes the shortest loops, which mislead the messages most.
    return guess_from(simplified(problem, Simplification::reversible, deadline), deadline);
  } catch (const Expired&) {
    return guess_from(problem, deadline);
  }
}

}  // namespace reckon
