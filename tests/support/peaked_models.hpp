// Models whose weight lies in several regions that local moves and messages do not cross between,
// with their answers in closed form.
#pragma once

#include "support/models.hpp"

namespace reckon::testing {

struct SolvedModel {
  Model model;
  Truth truth;
};

/// Every pair of variables gains `coupling` in log weight if they are equal, and each gains
/// `fields[c]` from the value c. There is a peak for each value.
SolvedModel potts_clique(int variables, double coupling, const std::vector<double>& fields);

/// Variable 0 chooses between a magnet, with two narrow peaks, and free spins, with one wide one
/// that has this share of Z.
SolvedModel switched_magnet(int spins, double coupling, double free_share);

}  // namespace reckon::testing
