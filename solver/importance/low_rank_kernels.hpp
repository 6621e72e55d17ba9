#pragma once

#include "proposal/matrix_product.hpp"

namespace reckon {

/// Particles go through the matrices side by side, this many at a time. In every array here the
/// particle is the fastest index.
inline constexpr std::size_t particle_block = 32;

/// The product of the matrices on one side of a place in the line, at each particle's values.
struct Boundary {
  float* vectors;  ///< The largest entry of each is 1, unless all are 0.
  double* scales;
};

/// Takes a boundary across one more core, from its left or from its right. `scratch` holds a
/// vector for each value.
void extend_boundary(const Core& core, bool from_left, const int* values, Boundary from,
                     Boundary to, float* scratch);

/// Writes the size of the message for each value of the core's variable, without the scales.
void close_boundaries(const Core& core, Boundary left, Boundary right, double* messages,
                      float* scratch);

}  // namespace reckon
