#include "benchmarks/leagues.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "rank/fitted/prior.hpp"
#include "rank/variates.hpp"
#include "system/machine.hpp"

namespace reckon {

Square League::draw(Random& random) const {
  std::vector<double> strengths(teams);
  for (double& strength : strengths) strength = spread * draw_normal(random);
  Square beats(teams);
  for (int a = 0; a < teams; ++a) {
    for (int b = 0; b < a; ++b) {
      beats[a][b] = logistic(strengths[a] - strengths[b] + upsets * draw_normal(random));
      beats[b][a] = 1 - beats[a][b];
    }
  }
  return beats;
}

RunScores mean_of_runs(std::size_t runs, RankOptions options,
                       const std::function<RunScores(const RankOptions&, Random&)>& run) {
  options.samples = 200;
  options.run.threads = 1;
  std::vector<RunScores> scores(runs);
  parallel_ranges(runs, 1, [&](std::size_t begin, std::size_t end) {
    RankOptions own = options;
    for (own.run.seed = begin; own.run.seed < end; ++own.run.seed) {
      Random random(99, own.run.seed);
      scores[own.run.seed] = run(own, random);
    }
  });
  RunScores means{};
  for (const RunScores& score : scores) {
    for (std::size_t i = 0; i < means.size(); ++i) means[i] += score[i] / static_cast<double>(runs);
  }
  return means;
}

std::optional<std::filesystem::path> pairwise_file(const char* name) {
  if (const char* folder = std::getenv("RECKON_DATA"))
    return std::filesystem::path(folder) / "pairwise" / name;
  fmt::print("{} is left out: set RECKON_DATA\n", name);
  return std::nullopt;
}

}  // namespace reckon
