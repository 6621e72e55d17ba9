#pragma once

#include "core/random.hpp"

namespace reckon {

double draw_normal(Random& random);
double draw_beta(double a, double b, Random& random);

}  // namespace reckon
