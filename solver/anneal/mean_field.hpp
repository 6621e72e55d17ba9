// Naive mean field (Wainwright and Jordan 2008, section 5.3): the product of one distribution for
// each variable that comes closest to the model around a peak.
#pragma once

#include "model/conditionals.hpp"

namespace reckon {

/// A probability for each value of each variable, placed as by Conditionals::Site::first_value.
using MeanField = std::vector<double>;

MeanField certain_beliefs(const Conditionals& model, std::span<const int> values);
MeanField uniform_beliefs(const Conditionals& model);

struct Climb {
  double largest_change = 0;
  double work = 0;  ///< In the units of a plan's.
};
/// One sweep of coordinate ascent on the softened model.
Climb climb(const Conditionals& model, MeanField& beliefs);

/// The expected log weight plus the entropy, which is never above log Z. `graph` is the model's
/// true or softened one.
double mean_field_bound(const Conditionals& model, const FactorGraph& graph,
                        const MeanField& beliefs);

}  // namespace reckon
