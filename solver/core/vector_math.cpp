#include "core/vector_math.hpp"

#include <array>

#include "core/log_math.hpp"
#include "core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/vector_math.cpp"
#include <hwy/foreach_target.h>
// The headers below are compiled once for each target.
#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include "core/vector_exp.hpp"

HWY_BEFORE_NAMESPACE();
namespace reckon::HWY_NAMESPACE {

// The last, partial vector is padded with `fill`.
HWY_INLINE Vector load_padded(std::span<const double> in, std::size_t at, double fill) {
  const Tag d;
  if (at + Lanes(d) <= in.size()) return LoadU(d, in.data() + at);
  std::array<double, MaxLanes(d)> padded{};
  for (std::size_t i = 0; i < Lanes(d); ++i) padded[i] = at + i < in.size() ? in[at + i] : fill;
  return LoadU(d, padded.data());
}

HWY_INLINE void store_partial(Vector v, double* out, std::size_t count) {
  const Tag d;
  if (count >= Lanes(d)) return StoreU(v, d, out);
  std::array<double, MaxLanes(d)> padded{};
  StoreU(v, d, padded.data());
  for (std::size_t i = 0; i < count; ++i) out[i] = padded[i];
}

void exp_shifted(std::span<const double> in, double shift, double* out) {
  const Tag d;
  for (std::size_t i = 0; i < in.size(); i += Lanes(d)) {
    const Vector x = Sub(load_padded(in, i, log_zero), Set(d, shift));
    store_partial(exp_or_zero(x), out + i, in.size() - i);
  }
}

void log_shifted(std::span<const double> in, double shift, double* out) {
  const Tag d;
  for (std::size_t i = 0; i < in.size(); i += Lanes(d)) {
    const Vector x = load_padded(in, i, 1);
    const auto zero = Eq(x, Zero(d));
    const Vector y = Add(hn::Log(d, IfThenElse(zero, Set(d, 1.0), x)), Set(d, shift));
    store_partial(IfThenElse(zero, Set(d, log_zero), y), out + i, in.size() - i);
  }
}

LogRange finite_range(std::span<const double> logs) {
  const Tag d;
  Vector lowest = Set(d, infinity);
  Vector highest = Set(d, log_zero);
  for (std::size_t i = 0; i < logs.size(); i += Lanes(d)) {
    const Vector x = load_padded(logs, i, log_zero);
    highest = Max(highest, x);
    lowest = Min(lowest, IfThenElse(Eq(x, Set(d, log_zero)), Set(d, infinity), x));
  }
  // Highway's emulated reductions turn an infinity into the nearest finite value.
  if (AllTrue(d, Eq(highest, Set(d, log_zero)))) return {infinity, log_zero};
  return {GetLane(MinOfLanes(d, lowest)), GetLane(MaxOfLanes(d, highest))};
}

double log_sum(std::span<const double> logs) {
  const Tag d;
  const double highest = finite_range(logs).highest;
  if (highest == log_zero) return log_zero;
  Vector sum = Zero(d);
  for (std::size_t i = 0; i < logs.size(); i += Lanes(d)) {
    sum = Add(sum, exp_or_zero(Sub(load_padded(logs, i, log_zero), Set(d, highest))));
  }
  return highest + std::log(GetLane(SumOfLanes(d, sum)));
}

void add_bit_field(std::span<const std::uint64_t> words, int shift, std::uint64_t mask,
                   std::uint64_t stride, std::uint64_t* offsets) {
  std::size_t i = 0;
#if HWY_TARGET != HWY_SCALAR
  const hn::ScalableTag<std::uint64_t> d;
  const hn::Repartition<std::uint32_t, decltype(d)> halves;
  for (; i + Lanes(d) <= words.size(); i += Lanes(d)) {
    const auto field = And(ShiftRightSame(LoadU(d, words.data() + i), shift), Set(d, mask));
    const auto step = MulEven(BitCast(halves, field), BitCast(halves, Set(d, stride)));
    StoreU(Add(LoadU(d, offsets + i), step), d, offsets + i);
  }
#endif
  for (; i < words.size(); ++i) offsets[i] += ((words[i] >> shift) & mask) * stride;
}

void fill_rows(std::span<const double> values, std::size_t width, double* rows) {
  const hn::CappedTag<double, 2> d;
  for (const double value : values) {
    for (std::size_t x = 0; x + Lanes(d) <= width; x += Lanes(d))
      StoreU(Set(d, value), d, rows + x);
    rows += width;
    rows[-1] = value;
  }
}

// `fixed_width` lets the compiler drop the inner loop for the most common widths.
template <std::size_t fixed_width>
HWY_INLINE void add_rows_of(const double* table, std::span<const std::uint64_t> offsets,
                            std::size_t any_width, double* rows) {
  const std::size_t width = fixed_width == 0 ? any_width : fixed_width;
  const hn::CappedTag<double, fixed_width == 2 || fixed_width == 3 ? 2 : 4> d;
  for (const std::uint64_t offset : offsets) {
    const double* row = table + offset;
    std::size_t x = 0;
    for (; x + Lanes(d) <= width; x += Lanes(d)) {
      StoreU(Add(LoadU(d, rows + x), LoadU(d, row + x)), d, rows + x);
    }
    for (std::size_t left = width % Lanes(d); left > 0; --left, ++x) rows[x] += row[x];
    rows += width;
  }
}

void add_rows(const double* table, std::span<const std::uint64_t> offsets, std::size_t width,
              double* rows) {
  if (width == 2) return add_rows_of<2>(table, offsets, width, rows);
  if (width == 3) return add_rows_of<3>(table, offsets, width, rows);
  if (width == 4) return add_rows_of<4>(table, offsets, width, rows);
  add_rows_of<0>(table, offsets, width, rows);
}

void add_products(std::span<const double> a, const double* b, double factor, double* sums) {
  const Tag d;
  std::size_t i = 0;
  for (; i + Lanes(d) <= a.size(); i += Lanes(d)) {
    const Vector products = Mul(LoadU(d, a.data() + i), LoadU(d, b + i));
    StoreU(MulAdd(products, Set(d, factor), LoadU(d, sums + i)), d, sums + i);
  }
  for (; i < a.size(); ++i) sums[i] += a[i] * b[i] * factor;
}

double sum_of(std::span<const double> values) {
  const Tag d;
  Vector sum = Zero(d);
  for (std::size_t i = 0; i < values.size(); i += Lanes(d))
    sum = Add(sum, load_padded(values, i, 0));
  return GetLane(SumOfLanes(d, sum));
}

double dot(std::span<const double> a, const double* b) {
  const Tag d;
  Vector sum = Zero(d);
  for (std::size_t i = 0; i < a.size(); i += Lanes(d)) {
    sum = MulAdd(load_padded(a, i, 0), load_padded({b, a.size()}, i, 0), sum);
  }
  return GetLane(SumOfLanes(d, sum));
}

CappedSum sum_below(std::span<const double> values, double cap) {
  const Tag d;
  Vector below = Zero(d);
  Vector count = Zero(d);
  for (std::size_t i = 0; i < values.size(); i += Lanes(d)) {
    const Vector x = load_padded(values, i, 0);
    const auto light = Lt(x, Set(d, cap));
    below = Add(below, IfThenElseZero(light, x));
    count = Add(count, IfThenZeroElse(light, Set(d, 1.0)));
  }
  return {GetLane(SumOfLanes(d, below)), GetLane(SumOfLanes(d, count))};
}

// A run's last vector may overlap the one before it, which a maximum does not mind.
template <class D>
HWY_INLINE void max_marginal_by(D d, const double* table, std::span<const double> outer,
                                std::span<const double> inner, std::span<double> out) {
  const std::size_t block = out.size() * inner.size();
  if (inner.size() == 1) {
    for (std::size_t next = 0; next < out.size(); next += Lanes(d)) {
      const std::size_t x = std::min(next, out.size() - Lanes(d));
      auto highest = Set(d, log_zero);
      for (std::size_t i = 0; i < outer.size(); ++i)
        highest = Max(highest, Add(LoadU(d, table + i * block + x), Set(d, outer[i])));
      StoreU(Add(highest, Set(d, inner[0])), d, &out[x]);
    }
    return;
  }
  const std::size_t last = inner.size() - Lanes(d);
  for (std::size_t x = 0; x < out.size(); ++x) {
    auto highest = Set(d, log_zero);
    for (std::size_t i = 0; i < outer.size(); ++i) {
      const double* row = table + i * block + x * inner.size();
      auto of_row = Add(LoadU(d, row + last), LoadU(d, &inner[last]));
      for (std::size_t j = 0; j < last; j += Lanes(d))
        of_row = Max(of_row, Add(LoadU(d, row + j), LoadU(d, &inner[j])));
      highest = Max(highest, Add(of_row, Set(d, outer[i])));
    }
    out[x] = GetLane(MaxOfLanes(d, highest));
  }
}

void max_marginal(const double* table, std::span<const double> outer, std::span<const double> inner,
                  std::span<double> out) {
  const std::size_t run = inner.size() == 1 ? out.size() : inner.size();
  if (run >= Lanes(Tag())) return max_marginal_by(Tag(), table, outer, inner, out);
  if (run >= 2) return max_marginal_by(hn::CappedTag<double, 2>(), table, outer, inner, out);
  max_marginal_by(hn::CappedTag<double, 1>(), table, outer, inner, out);
}

}  // namespace reckon::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace reckon {

HWY_EXPORT(exp_shifted);
HWY_EXPORT(log_shifted);
HWY_EXPORT(finite_range);
HWY_EXPORT(log_sum);
HWY_EXPORT(add_bit_field);
HWY_EXPORT(fill_rows);
HWY_EXPORT(add_rows);
HWY_EXPORT(add_products);
HWY_EXPORT(sum_of);
HWY_EXPORT(dot);
HWY_EXPORT(sum_below);
HWY_EXPORT(max_marginal);

void max_marginal(const double* table, std::span<const double> outer, std::span<const double> inner,
                  std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(max_marginal)(table, outer, inner, out);
}

void add_products(std::span<const double> a, const double* b, double factor, double* sums) {
  HWY_DYNAMIC_DISPATCH(add_products)(a, b, factor, sums);
}

double sum_of(std::span<const double> values) { return HWY_DYNAMIC_DISPATCH(sum_of)(values); }

double dot(std::span<const double> a, const double* b) { return HWY_DYNAMIC_DISPATCH(dot)(a, b); }

void exp_shifted(std::span<const double> in, double shift, double* out) {
  HWY_DYNAMIC_DISPATCH(exp_shifted)(in, shift, out);
}

void log_shifted(std::span<const double> in, double shift, double* out) {
  HWY_DYNAMIC_DISPATCH(log_shifted)(in, shift, out);
}

LogRange finite_range(std::span<const double> logs) {
  return HWY_DYNAMIC_DISPATCH(finite_range)(logs);
}

double log_sum(std::span<const double> logs) { return HWY_DYNAMIC_DISPATCH(log_sum)(logs); }

void add_bit_field(std::span<const std::uint64_t> words, int shift, std::uint64_t mask,
                   std::uint64_t stride, std::uint64_t* offsets) {
  HWY_DYNAMIC_DISPATCH(add_bit_field)(words, shift, mask, stride, offsets);
}

void fill_rows(std::span<const double> values, std::size_t width, double* rows) {
  HWY_DYNAMIC_DISPATCH(fill_rows)(values, width, rows);
}

void add_rows(const double* table, std::span<const std::uint64_t> offsets, std::size_t width,
              double* rows) {
  HWY_DYNAMIC_DISPATCH(add_rows)(table, offsets, width, rows);
}

CappedSum sum_below(std::span<const double> values, double cap) {
  return HWY_DYNAMIC_DISPATCH(sum_below)(values, cap);
}

}  // namespace reckon
#endif
