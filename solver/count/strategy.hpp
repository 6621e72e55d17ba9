// Prepares a count, and enters its engines in a scheduler: for `auto` all of them, and for a named
// method its own.
#pragma once

#include "count/answer.hpp"
#include "engine/goal.hpp"

namespace reckon {

/// Z, and for that task the marginals, on the caller's threads.
Summary count_within(const Model& model, const Evidence& evidence, const Options& options,
                     Budget budget);

/// How far the exact steps of `auto` go, where they run alone.
struct Reach {
  /// Of the budget, for each engine beyond the quick steps. A search gets no more than a plan.
  double plan_share = 1, search_share = 0.6;
  /// A formula that preprocessing leaves larger is not searched.
  double most_variables = infinity;
  double draws = 1;  ///< Draws are of no use unless so many can be made in what is left.
};

/// Takes those steps, and keeps what they did. `answer` is for the task of Z, and has it if they
/// found it. The draws refer to the model and the evidence. Throws Expired.
std::optional<ExactDraws> find_exact_draws(const Model& model, const Evidence& evidence,
                                           Reach reach, const Budget& budget, Answer& answer);

/// The marginals of all the model's variables, of which those that the targets do not need may be
/// open. Nothing if the steps fail. Throws Expired.
std::optional<Marginals> find_exact_marginals(const Model& model, const Evidence& evidence,
                                              std::vector<int> targets, Reach reach,
                                              const Budget& budget);

}  // namespace reckon
