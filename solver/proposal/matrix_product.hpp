// The message over a sweep's frontier, as a matrix product: each variable has a matrix for each of
// its values, and the message is their product along the line. Cutting the matrices down to a low
// rank keeps it small, as in the boundary contraction of tensor networks (Schollwoeck 2011,
// sections 4 and 5). The result may be anything, even negative, so it only ever guides a sampler.
#pragma once

#include "proposal/gauge.hpp"
#include "structure/frontier.hpp"

namespace reckon {

/// One variable's matrices, in single precision.
struct Core {
  int variable = 0, left = 1, size = 1, right = 1;
  std::vector<float> entries;  ///< By left index, then value, then right index.
};

/// Every message of the elimination, up to a constant each.
struct LowRankMessages {
  /// A step changes few cores, so it lists only those that it found and replaced.
  struct Change {
    int first = 0;                    ///< In the line.
    std::vector<int> before{};        ///< Indices of `cores`.
    int after = 0;                    ///< How many stand there now.
    std::vector<double> own_gauge{};  ///< Of the step's variable, before the step; or empty.
    std::vector<Gauge> gauges{};      ///< What the step moved out of the matrices.
  };
  std::vector<Core> cores;
  std::vector<Change> changes;  ///< By step.
  /// The shares of the squared norm that were cut, summed. Where the model has zeros, about this
  /// share of Z can be out of a sampler's sight, though its weights hardly vary.
  double discarded = 0;
};

/// Stops with Expired if the deadline passes.
LowRankMessages contract_low_rank(const FactorGraph& graph, std::span<const FrontierStep> steps,
                                  int rank, const Deadline& deadline);

struct LowRankCost {
  double work = 0, bytes = 0;  ///< The work is in the units of a plan's.
};
LowRankCost low_rank_cost(const FactorGraph& graph, std::span<const FrontierStep> steps, int rank);

}  // namespace reckon
