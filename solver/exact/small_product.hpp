// Most joins of an easy model take less time in plain loops than their tiling would take to plan.
#pragma once

#include <bit>
#include <optional>

#include "exact/table.hpp"

namespace reckon {

/// For the exponent of a normal double.
inline double power_of_two(std::int64_t exponent) {
  return std::bit_cast<double>(static_cast<std::uint64_t>(exponent + 1023) << 52);
}

/// The power of two that brings a product's largest entries near the headroom.
inline int shift_for(const Scale& a, const Scale& b) {
  const auto magnitude = [](double peak) {
    return static_cast<int>(std::bit_cast<std::uint64_t>(peak) >> 52) - 1023;
  };
  constexpr int longest_shift = 1000;  // so that the factor is a normal double
  const int both = a.peak > 0 && b.peak > 0 ? magnitude(a.peak) + magnitude(b.peak) : 0;
  return std::clamp(Scale::headroom - both, -longest_shift, longest_shift);
}

/// As `contract`. Nothing if the product is not small, or if weight was lost.
std::optional<Scale> multiply_few(const TableView& a, const TableView& b,
                                  std::span<const Axis> shape, double* out);

}  // namespace reckon
