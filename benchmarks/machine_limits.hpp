// Loops that do nothing but use one of the core's resources, on the best vector target.
#pragma once

#include <cstddef>
#include <span>

namespace reckon {

/// Returns the number of multiply-adds done. `sink` keeps the compiler from dropping them.
double spin_multiply_adds(std::size_t rounds, double& sink);

/// The same for an addition and a maximum, which is a step of max-product in logarithms.
double spin_add_maxes(std::size_t rounds, double& sink);

/// STREAM's triad: out = a + 3 b.
void stream_triad(std::span<const double> a, std::span<const double> b, double* out);

}  // namespace reckon
