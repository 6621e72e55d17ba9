// Truths for the benchmarks of ranking.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>

#include "core/random.hpp"
#include "rank/algebra.hpp"
#include "reckon/rank.hpp"

namespace reckon {

/// Strengths from a normal law, and for each pair a normal term in its log odds, which makes
/// cycles.
struct League {
  int teams;
  double spread;  ///< The standard deviation of the strengths.
  double upsets;  ///< That of each pair's own term.

  [[nodiscard]] Square draw(Random& random) const;
};

using RunScores = std::array<double, 4>;
/// The means of what `run` returns, on all threads. Each run gets these options with a seed of its
/// own, one thread and few draws, and a stream for its truth and results.
RunScores mean_of_runs(std::size_t runs, RankOptions options,
                       const std::function<RunScores(const RankOptions&, Random&)>& run);

/// A file in the folder `pairwise` of RECKON_DATA. If that is not set, it says so.
std::optional<std::filesystem::path> pairwise_file(const char* name);

}  // namespace reckon
