#pragma once

#include "rank/meetings.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// Fills in the nodes, and then the next pairs, `pcs` and the errors. Throws Expired.
void summarise_fitted(const Meetings& meetings, std::span<const std::string> names,
                      const RankOptions& options, const Deadline& deadline, RankSummary& summary);

}  // namespace reckon
