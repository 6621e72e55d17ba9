#include "benchmarks/leagues.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "rank/fitted/prior.hpp"
#include "rank/variates.hpp"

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

std::optional<std::filesystem::path> pairwise_file(const char* name) {
  if (const char* folder = std::getenv("RECKON_DATA"))
    return std::filesystem::path(folder) / "pairwise" / name;
  fmt::print("{} is left out: set RECKON_DATA\n", name);
  return std::nullopt;
}

}  // namespace reckon
