// Whole runs on models with several peaks, and the floor.
#include "core/log_math.hpp"
#include "reckon/errors.hpp"
#include "support/catch.hpp"
#include "support/peaked_models.hpp"

namespace reckon::testing {
namespace {

Options with(Method method, Proposal proposal, std::uint64_t samples) {
  Options options;
  options.method = method;
  options.proposal = proposal;
  options.samples = samples;
  return options;
}

bool has_warning(const Summary& summary, const std::string& part) {
  return std::ranges::any_of(summary.warnings, [&](const std::string& warning) {
    return warning.find(part) != std::string::npos;
  });
}

// Right within the run's own standard errors, which must be small.
Summary require_right(const SolvedModel& solved, Options options) {
  options.task = Task::marginals;
  Summary summary = solve(solved.model, {}, options);
  REQUIRE(summary.status == Status::estimate);
  REQUIRE(summary.log10_floor.value() <= to_log10(solved.truth.log_z));
  REQUIRE(summary.log10_std_error.value() < 0.01);
  REQUIRE_THAT(summary.log10_z.value(),
               WithinAbs(to_log10(solved.truth.log_z), 6 * *summary.log10_std_error + 1e-4));
  for (std::size_t v = 0; v < summary.marginals.size(); ++v) {
    for (std::size_t x = 0; x < summary.marginals[v].size(); ++x) {
      const double error = summary.marginal_std_errors.at(v).at(x);
      REQUIRE(error < 0.02);
      REQUIRE_THAT(summary.marginals[v][x],
                   WithinAbs(solved.truth.marginals[v][x], 6 * error + 1e-3));
    }
  }
  return summary;
}

}  // namespace

TEST_CASE("the closed forms of the peaked models equal brute force") {
  for (const SolvedModel& solved :
       {potts_clique(6, 0.7, {0, 0.1, -0.2}), switched_magnet(7, 0.5, 0.3)}) {
    const Truth truth = brute_force(Problem{solved.model, {}});
    REQUIRE(same_log(solved.truth.log_z, truth.log_z));
    REQUIRE(largest_difference(solved.truth.marginals, truth.marginals) < 1e-12);
  }
}

TEST_CASE("the new samplers are right in Z and marginals on models with several peaks", "[long]") {
  for (const SolvedModel& solved :
       {potts_clique(16, 0.9, {0, 0.03, -0.03, 0.06}), switched_magnet(24, 0.8, 0.4)}) {
    REQUIRE(
        require_right(solved, with(Method::anneal, Proposal::automatic, 20000)).warnings.empty());
    REQUIRE(require_right(solved, with(Method::resample, Proposal::low_rank, 20000)).proposal ==
            Proposal::low_rank);
  }
}

TEST_CASE("where mini-buckets miss the peaks auto finds them, and a named method is warned",
          "[long]") {
  const SolvedModel solved = potts_clique(48, 0.13, {0, 0.01, 0.02, 0, -0.01, 0, 0.03, 0, 0, 0});
  const double log10_z = to_log10(solved.truth.log_z);
  const Summary raw = solve(solved.model, {}, with(Method::resample, Proposal::wmb, 5000));
  REQUIRE(raw.log10_z.value() < raw.log10_floor.value() - 1);
  REQUIRE(raw.log10_floor.value() < log10_z);
  REQUIRE(has_warning(raw, "below the certain floor"));

  const Summary summary = require_right(solved, with(Method::automatic, Proposal::automatic, 3000));
  REQUIRE(summary.method == Method::anneal);
  REQUIRE(summary.log10_lower >= summary.log10_floor);
}

TEST_CASE("no method's floor exceeds Z, with zeros and evidence") {
  constexpr std::array methods{Method::anneal, Method::temper, Method::resample, Method::ao_graph};
  int floors = 0;
  for (int seed = 0; seed < 400; ++seed) {
    CAPTURE(seed);
    const Problem problem = random_problem(seed, {.variables = 10,
                                                  .factors = 30,
                                                  .zero_share = 0.03,
                                                  .log10_range = seed % 3 == 0 ? 300.0 : 1});
    Options options = with(methods[seed % 4], seed % 8 == 2 ? Proposal::low_rank : Proposal::wmb,
                           seed % 5 == 0 ? 3000 : 8);
    options.ibound = 1;
    options.task = seed % 7 == 0 ? Task::marginals : Task::probability;
    const Summary summary = solve(problem.model, problem.evidence, options);
    REQUIRE(summary.log10_floor.value_or(log_zero) <= to_log10(brute_force(problem).log_z) + 1e-9);
    floors += summary.log10_floor && summary.status == Status::estimate ? 1 : 0;
  }
  REQUIRE(floors > 150);
}

TEST_CASE("the schemes refuse the low-rank proposal") {
  REQUIRE_THROWS_AS(solve({}, {}, with(Method::ao_graph, Proposal::low_rank, 1)), UsageError);
}

}  // namespace reckon::testing
