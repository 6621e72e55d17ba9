// Seeded questions to a model, and their answers by brute force.
#pragma once

#include <numeric>

#include "exact/compiled/compiled.hpp"
#include "support/assignments.hpp"

namespace reckon::testing {

/// Distinct, and in no order.
inline std::vector<int> random_targets(const Model& model, int count, Random& random) {
  std::vector<int> all(model.variables().size());
  std::iota(all.begin(), all.end(), 0);
  random.shuffle(all);
  all.resize(count);
  return all;
}

/// A weight is 0 now and then. `soft` gets the same as a factor.
inline Likelihood random_likelihood(Model& soft, Random& random) {
  Likelihood likelihood{random.below(static_cast<int>(soft.variables().size())), {}};
  likelihood.weights.resize(soft.variables()[likelihood.variable].size);
  for (double& weight : likelihood.weights) weight = random.below(8) * random.uniform();
  soft.add_factor({{likelihood.variable}, likelihood.weights});
  return likelihood;
}

/// The posterior of each assignment to the targets, the last fastest. Z must not be 0.
inline std::vector<double> true_joint(const Problem& problem, const std::vector<int>& targets) {
  const QueryTruth truth(problem, targets);
  std::vector<int> sizes;
  for (auto v = targets.rbegin(); v != targets.rend(); ++v)
    sizes.push_back(problem.model.variables()[*v].size);
  std::vector<double> joint;
  for_assignments(sizes, [&](const std::vector<int>& reversed) {
    joint.push_back(truth.of({reversed.rbegin(), reversed.rend()}));
  });
  const double log_z = std::accumulate(joint.begin(), joint.end(), log_zero, log_add);
  for (double& x : joint) x = std::exp(x - log_z);
  return joint;
}

inline std::vector<Solved> solved_by(const Compiled& program, const Inquiry& inquiry) {
  std::vector<Solved> answers(inquiry.cases.size());
  ExpectedCounts unasked;
  program.run(
      inquiry, {}, [&](std::size_t i, Solved& solved) { answers[i] = solved; }, unasked,
      [](std::size_t /*done*/) {});
  return answers;
}

}  // namespace reckon::testing
