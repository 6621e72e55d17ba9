// The one place where findings become an answer, and are checked against each other.
#pragma once

#include "engine/findings.hpp"

namespace reckon {

/// `found` must be in terms of the caller's model. `runs` is 0 for `solve`.
Summary summarise(const Findings& found, const Options& options, int runs);

}  // namespace reckon
