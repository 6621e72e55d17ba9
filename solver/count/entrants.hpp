// Which explorers a graph gets, and their shares of the memory.
#pragma once

#include "count/contest.hpp"
#include "importance/sampler_options.hpp"
#include "model/conditionals.hpp"
#include "structure/min_fill.hpp"

namespace reckon {

/// A graph that is estimated by itself. Its engines refer to it, so it does not move.
struct SampledPart {
  FactorGraph graph;
  Order planned{};  ///< Of its best exact plan, or empty.
  std::optional<Conditionals> conditionals{};
  Contest contest{};
};

/// Those of the method: for `auto` all, and else its own and a search for peaks to check it by.
/// The findings say if the memory is too short for the method.
Findings enter_explorers(SampledPart& part, Method method, const SamplerOptions& options,
                         const Budget& budget);

}  // namespace reckon
