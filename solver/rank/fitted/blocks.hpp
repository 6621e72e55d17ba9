#pragma once

#include "rank/fitted/strengths.hpp"

namespace reckon {

/// Nodes whose strengths a Markov chain shifts together.
struct NodeBlock {
  /// A pair with one side in the block, whose wins and losses these are.
  struct Border {
    int inside, outside;
    double wins, losses;
  };

  std::vector<int> nodes;
  std::vector<Border> borders{};
  double precision = 0;  ///< Of the shift, under the fit.
};

/// Each node alone, and each group that is far freer than its members. Nodes that often met hold
/// each other in place, so one at a time they would hardly move (Goodman and Sokal 1989).
std::vector<NodeBlock> blocks_of(const Strengths& fit);

}  // namespace reckon
