#pragma once

#include "count/likeliest/rounds.hpp"
#include "reckon/run.hpp"

namespace reckon {

/// Gives the next round to the open part that has had the least, until none is open or the budget
/// in work is spent. Throws Expired.
Stop run_rounds(Parts& parts, Campaign& campaign);

}  // namespace reckon
