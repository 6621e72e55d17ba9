// The exponential of a vector. The guard lets Highway read this once for each target.
#if defined(RECKON_VECTOR_EXP) == defined(HWY_TARGET_TOGGLE)
#ifdef RECKON_VECTOR_EXP
#undef RECKON_VECTOR_EXP
#else
#define RECKON_VECTOR_EXP
#endif

#include <hwy/highway.h>

#include <array>
#include <numbers>

HWY_BEFORE_NAMESPACE();
namespace reckon::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;

constexpr std::array<double, 13> inverse_factorials = [] {
  std::array<double, 13> values{1};
  double factorial = 1;
  for (int n = 1; n < 13; ++n) values[n] = 1 / (factorial *= n);
  return values;
}();

// Highway's Exp also covers results that are subnormal, and takes three times as long for it. Here
// x = k ln 2 + r, and k goes straight into the exponent of Taylor's series for exp(r).
HWY_INLINE Vector exp_or_zero(Vector x) {
  const Tag d;
  const hn::RebindToUnsigned<Tag> bits;
  const Vector rounder = Set(d, 0x1.8p52);
  const Vector rounded = MulAdd(x, Set(d, std::numbers::log2e), rounder);
  const Vector k = Sub(rounded, rounder);
  const Vector r =
      NegMulAdd(k, Set(d, 0x1.a39ef35793c76p-33), NegMulAdd(k, Set(d, 0x1.62e42feep-1), x));
  const Vector square = Mul(r, r);
  const auto pair = [&](int n) HWY_ATTR {
    return MulAdd(r, Set(d, inverse_factorials[n + 1]), Set(d, inverse_factorials[n]));
  };
  Vector series = Set(d, inverse_factorials[12]);
  for (int n = 10; n >= 0; n -= 2) series = MulAdd(series, square, pair(n));
  const auto result = Add(BitCast(bits, series), hn::ShiftLeft<52>(BitCast(bits, rounded)));
  return IfThenZeroElse(Lt(x, Set(d, -700.0)), BitCast(d, result));
}

}  // namespace reckon::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
