// An elimination along a sweep has one message, over the sweep's frontier. Here the frontier's
// variables are kept in a line, so that those which share factors stay close together.
#pragma once

#include <optional>

#include "structure/min_fill.hpp"

namespace reckon {

/// Multiplies the message by a variable's factors, and sums the variable out.
struct FrontierStep {
  int variable = 0;
  std::vector<int> factors{};  ///< Those of the variable that no earlier step took.
  /// The stretch of the line that the factors reach, with the variables that they bring into it.
  struct Place {
    int variable = 0;
    bool is_new = false;
    /// What the sum must remember on passing this place: the step's variable first, then those so
    /// far whose factors reach further.
    std::vector<int> carried{};
    std::vector<int> factors{};  ///< Which of the step's are complete here.
  };
  std::vector<Place> span{};
  int first = 0;  ///< Where the span starts in the line.
  int width = 0;  ///< The length of the line before this step.
};

/// Nothing if the spans hold more than `most_places` in all.
std::optional<std::vector<FrontierStep>> frontier_steps(const FactorGraph& graph,
                                                        const PrimalGraph& primal,
                                                        const Order& order, double most_places,
                                                        const Deadline& deadline);

}  // namespace reckon
