#pragma once

#include "exact/tiling.hpp"
#include "system/deadline.hpp"

namespace reckon {

struct TileJob {
  const Tiling& tiling;
  TableView a, b;
  double* out;
  bool accumulates;
  const Deadline& deadline;
};

/// Computes tiles [first, last) from plain entries, times `factor`. Returns the largest result.
double multiply_tiles(const TileJob& job, double factor, std::size_t first, std::size_t last);

/// The same with a + b for the product and the maximum for the sum. It ignores the scales.
void maximise_tiles(const TileJob& job, std::size_t first, std::size_t last);

/// `multiply_tiles` in logarithms, from entries of either kind and without their exponents. It
/// cannot leave the range, and is about ten times slower.
void multiply_tiles_wide(const TileJob& job, std::size_t first, std::size_t last);

}  // namespace reckon
