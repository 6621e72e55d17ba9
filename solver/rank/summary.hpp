#pragma once

#include "reckon/rank.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// The ranking, its errors, `pcs` and the next pairs; past the deadline, as much as was reached.
/// Throws UsageError.
RankSummary summarise(const Results& results, const RankOptions& options, const Deadline& deadline);

}  // namespace reckon
