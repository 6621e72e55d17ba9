#include "reckon/errors.hpp"
#include "support/catch.hpp"
#include "support/models.hpp"
#include "support/networks.hpp"

namespace reckon::testing {

TEST_CASE("walks on a model give its marginals within their errors") {
  Options options;
  options.task = Task::marginals;
  options.samples = 400000;
  for (int seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    options.method = seed % 2 == 0 ? Method::mh : Method::mhda;
    const Problem problem = random_problem(seed, {.zero_share = 0, .log10_range = 0.4});
    const Truth truth = brute_force(problem);
    const Summary summary = solve(problem.model, problem.evidence, options);
    if (summary.status != Status::estimate) continue;
    REQUIRE(!summary.log10_z);
    for (std::size_t v = 0; v < truth.marginals.size(); ++v) {
      for (std::size_t x = 0; x < truth.marginals[v].size(); ++x) {
        REQUIRE(summary.marginal_std_errors[v][x] < 0.02);
        REQUIRE_THAT(
            summary.marginals[v][x],
            WithinAbs(truth.marginals[v][x], 5 * summary.marginal_std_errors[v][x] + 1e-12));
      }
    }
  }
}

TEST_CASE("walks on a model warn of zeros, and see impossible evidence") {
  Options options;
  options.method = Method::mhda;
  REQUIRE_THROWS_AS(solve(colorings(ring(4), 2), {}, options), UsageError);
  options.task = Task::marginals;
  options.samples = 100000;
  const Summary stuck = solve(colorings(ring(4), 2), {}, options);
  REQUIRE((mentions(stuck.warnings, "disconnect") && mentions(stuck.warnings, "chains disagree")));
  REQUIRE(solve(colorings(ring(5), 2), {}, options).status == Status::impossible);
}

}  // namespace reckon::testing
