// Most joins of an easy model take less time in plain loops than their tiling would take to plan.
#pragma once

#include <array>
#include <bit>
#include <optional>

#include "exact/small_kernels.hpp"
#include "exact/table.hpp"
#include "system/processor.hpp"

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

/// Runs `multiply`, which takes the factor and gives a SmallResult. Returns false if weight was
/// lost. Reading the processor's flags would take as long as the product, so that is left for where
/// a result looks like it.
template <class Multiply>
bool multiply_watched(const Scale& a, const Scale& b, Scale& scale, Multiply multiply) {
  if (a.logarithmic || b.logarithmic) return false;
  const int shift = shift_for(a, b);
  const SmallResult result = multiply(power_of_two(shift));
  if (!(result.peak < 0x1p1000)) return false;
  scale = {a.exponent + b.exponent - shift, result.peak, false};
  if (!result.has_tiny) return true;
  if (!RangeWatch::works()) return false;
  if (!RangeWatch::was_ever_left()) return true;
  const RangeWatch range;
  multiply(power_of_two(shift));
  return !range.was_left();
}

/// A small product that takes two loops at most, as those along a chain do. The same loops give the
/// derivative by either factor, in that factor's own shape.
class TwoLoops {
 public:
  static constexpr std::size_t most_multiplications = 4096;

  TwoLoops() = default;
  TwoLoops(std::span<const Axis> a, std::span<const Axis> b, std::span<const Axis> out);

  /// Whether the product is such a one.
  explicit operator bool() const { return loops_[0].size != 0; }

  /// As `contract`. Returns false if weight was lost, or would need logarithms.
  bool multiply(const double* a, const Scale& a_scale, const double* b, const Scale& b_scale,
                double* out, Scale& scale) const {
    return multiply_watched(a_scale, b_scale, scale, [&](double factor) {
      return multiply_in_two_loops(a, b, out, loops_[0], loops_[1], factor);
    });
  }

  /// As `contract_max`, but for the scale.
  void maximise(const double* a, const double* b, double* out) const;

  /// Its factors are the derivative by the result, and the other of a and b.
  [[nodiscard]] TwoLoops derivative(int side) const {
    TwoLoops turned = *this;
    for (SmallLoop& loop : turned.loops_)
      loop = {loop.size, loop.out, side == 0 ? loop.b : loop.a, side == 0 ? loop.a : loop.b};
    return turned;
  }

 private:
  std::array<SmallLoop, 2> loops_{SmallLoop{0}, SmallLoop()};
};

/// As `contract`. Nothing if the product is not small, or if weight was lost.
std::optional<Scale> multiply_few(const TableView& a, const TableView& b,
                                  std::span<const Axis> shape, double* out);

}  // namespace reckon
