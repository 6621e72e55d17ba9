#pragma once

#include "walk/ensemble.hpp"

namespace reckon {

/// Runs the same paths again at a chance q of Rao-Blackwellization, for up to so many steps.
using PilotWalk = std::function<EnsembleResult(double q, std::uint64_t steps)>;

/// The q with the least cost times variance (Lee, Xu and Eun 2017, equation 23), or 0 if the pilot
/// is too short to tell.
double choose_rao_blackwell(const PilotWalk& pilot, std::uint64_t steps);

}  // namespace reckon
