#pragma once

#include "logic/formula.hpp"

namespace reckon {

/// Gives each variable its heavier value where the ones before it allow that, from the most
/// lopsided down. The witness is replaced if that makes it heavier. It takes about `work`, at most.
void make_witness_heavy(Formula& formula, double work);

}  // namespace reckon
