#pragma once

#include <cstdint>

namespace reckon {

/// One loop, with its strides in two factors and in their product.
struct SmallLoop {
  std::uint16_t size = 1, a = 0, b = 0, out = 0;
};

struct SmallResult {
  double peak;
  bool has_tiny;  ///< Whether a result is 0, or so small that underflow may have spoilt it.
};

/// From the range of the sums, before they were scaled.
inline SmallResult small_result(double lowest, double highest, double factor) {
  constexpr double tiny = 0x1p-900;  // all the terms that could underflow are far below it together
  return {highest * factor, lowest < tiny || lowest * factor < tiny};
}

/// Sums the products over the loops that have no stride in `out`, and writes them times `factor`.
SmallResult multiply_in_two_loops(const double* a, const double* b, double* out, SmallLoop first,
                                  SmallLoop second, double factor);

}  // namespace reckon
