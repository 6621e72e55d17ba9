#pragma once

#include "reckon/solve.hpp"

namespace reckon {

/// What the user may fix of an importance sampler. The fields are those of `Options`.
struct SamplerOptions {
  Task task = Task::probability;
  Proposal proposal = Proposal::automatic;
  std::optional<int> w{}, ibound{}, iterations{};
};

}  // namespace reckon
