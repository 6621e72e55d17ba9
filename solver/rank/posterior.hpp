// What draws of the importances say of a ranking.
#pragma once

#include "core/random.hpp"
#include "reckon/rank.hpp"
#include "system/deadline.hpp"

namespace reckon {

struct LawDraws {
  using Draw = std::function<std::vector<double>()>;

  /// Starts a series of so many draws, which may be a Markov chain. Throws Expired.
  std::function<Draw(Random&, std::uint64_t)> start;
  double work = 0;  ///< Of a draw, in pairs' chances drawn.
  /// Whether the nodes' errors are to come from the draws too.
  bool gives_errors = false;
};

/// Adds `pcs` (Li, Xu, Peng and Chen, equation 5) and the ranks' intervals to a summary that has
/// its nodes. Past the deadline, it makes do with the draws that it has, or throws Expired if they
/// are too few.
void draw_posterior(const LawDraws& posterior, const RankOptions& options, const Deadline& deadline,
                    RankSummary& summary);

}  // namespace reckon
