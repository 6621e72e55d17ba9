#pragma once

#include "engine/findings.hpp"

namespace reckon {

/// Why the estimate in a final summary may not be trusted. `found` is what it was made from.
std::vector<std::string> doubts_about(const Summary& summary, const Findings& found);

}  // namespace reckon
