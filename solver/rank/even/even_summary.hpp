#pragma once

#include "rank/meetings.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// Fills in the nodes, and then their errors, the next pairs and `pcs`. Throws Expired.
void summarise_even(const Meetings& meetings, const RankOptions& options, const Deadline& deadline,
                    RankSummary& summary);

}  // namespace reckon
