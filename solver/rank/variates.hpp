#pragma once

#include <utility>

#include "core/random.hpp"

namespace reckon {

double draw_normal(Random& random);
/// The draw, and 1 less it, which keeps its digits however small it is.
std::pair<double, double> draw_beta(double a, double b, Random& random);

}  // namespace reckon
