#include "count/guess.hpp"

#include "support/catch.hpp"
#include "support/models.hpp"

namespace reckon::testing {
namespace {

TEST_CASE("a guess is right on a tree") {
  for (int seed = 0; seed < 20; ++seed) {
    Random random(seed, 0);
    std::vector<std::pair<int, int>> edges;
    for (int v = 1; v < 10; ++v) edges.emplace_back(random.below(v), v);
    const Problem problem{pairwise_model(10, edges, 1, seed), {{3, 1}}};
    const Guess guess = guess_answer(problem.model, problem.evidence, {});
    const Truth truth = brute_force(problem);
    CHECK_THAT(guess.log10_z, WithinAbs(to_log10(truth.log_z), 1e-6));
    CHECK(largest_difference(guess.marginals, truth.marginals) < 1e-4);
  }
}

TEST_CASE("a guess is a number wherever Z is above 0, with or without time") {
  for (int seed = 0; seed < 300; ++seed) {
    const Problem problem = random_problem(seed, {.log10_range = seed % 3 == 0 ? 200.0 : 1});
    const Guess guess =
        guess_answer(problem.model, problem.evidence, {seed % 2 == 0 ? 0 : infinity, nullptr});
    if (brute_force(problem).log_z == log_zero) continue;
    CHECK(std::isfinite(guess.log10_z));
    CHECK(guess.marginals.size() == problem.model.variables().size());
  }
}

}  // namespace
}  // namespace reckon::testing
