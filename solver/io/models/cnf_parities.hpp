#pragma once

#include <vector>

#include "reckon/model.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// Clauses that say that an odd number of each line's literals hold, as in CryptoMiniSat. A long
/// line adds auxiliary variables to the model, which the others define.
std::vector<std::vector<int>> clauses_for_parities(const std::vector<std::vector<int>>& lines,
                                                   Model& model, const Deadline& deadline);

}  // namespace reckon
