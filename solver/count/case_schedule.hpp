// Shares a time limit among the cases of one model. Most cases may need far less than an equal
// share and a few far more, so a quick pass over all comes first, and the rest goes to those left.
#pragma once

#include "schedule/scheduler.hpp"

namespace reckon {

enum class CaseState : unsigned char { finished, estimated, unknown };

/// `solve` starts a case afresh, for at most so many seconds, which may be infinite.
void share_among_cases(std::size_t cases, const std::function<double()>& seconds_left,
                       const std::function<CaseState(std::size_t index, double seconds)>& solve);

}  // namespace reckon
