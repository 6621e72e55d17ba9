#pragma once

#include "engine/findings.hpp"

namespace reckon {

/// Why the estimate in a final summary may not be trusted. `found` is what it was made from.
std::vector<std::string> doubts_about(const Summary& summary, const Findings& found);

/// Whether the batches' mean is below this logarithm by several of its standard errors.
bool falls_short_of(const Findings& found, double log_reached);

/// The highest trials that the batches fall short of, or null.
const CrossCheck* failed_cross_check(const Findings& found);

}  // namespace reckon
