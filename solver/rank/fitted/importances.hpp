// Importances under the fitted centre, in time linear in the nodes and the pairs that met.
//
// Were every chance that of the strengths, the importances would be in the ratio of their
// exponentials. So each node's flows are a smooth function of its strength, plus a term for each
// pair that met. The strongest nodes, the *head*, decide each other's importances, and are solved
// in full, with the *tail* lumped into one more node (Koury, McAllister and Stewart 1984).
#pragma once

#include "core/random.hpp"
#include "rank/fitted/prior.hpp"
#include "rank/meetings.hpp"

namespace reckon {

/// All of them, if they are few or if most pairs met.
int head_size(const Meetings& meetings);

/// The stationary law for each pair's mean chance, given the parameters and its own results.
std::vector<double> mean_importances(const Meetings& meetings, const Parameters& parameters);

/// The same for a draw of the chances. The many pairs of a node with the tail are one lognormal
/// factor with their variance, and their effect on other nodes of the tail is left out.
std::vector<double> draw_importances(const Meetings& meetings, const Parameters& parameters,
                                     Random& random);

}  // namespace reckon
