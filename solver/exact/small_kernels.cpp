// Products of vectors and small matrices, which need no tiling and no packing.
#include "exact/small_kernels.hpp"

#include <algorithm>
#include <array>

#include "core/log_math.hpp"
#include "core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "exact/small_kernels.cpp"
#include <hwy/foreach_target.h>
// The header below is compiled once for each target.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace reckon::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr std::size_t most_lanes = 4;  // these loops are short
using Tag = hn::CappedTag<double, most_lanes>;

struct Strides {
  std::size_t size, a, b;
};

// Scales the sums, and notes their range.
struct Writer {
  HWY_INLINE void put(hn::Vec<Tag> sums, double* out) {
    lowest = Min(lowest, sums);
    highest = Max(highest, sums);
    StoreU(Mul(sums, Set(Tag(), factor)), Tag(), out);
  }
  HWY_INLINE void put(double sum, double* out) {
    lowest = Min(lowest, Set(Tag(), sum));
    highest = Max(highest, Set(Tag(), sum));
    *out = sum * factor;
  }

  double factor;
  hn::Vec<Tag> lowest, highest;
};

HWY_INLINE double sum_one(const double* a, const double* b, Strides terms) {
  double sum = 0;
  for (std::size_t t = 0; t < terms.size; ++t) sum += a[t * terms.a] * b[t * terms.b];
  return sum;
}

// The results lie along a, and along b too if it varies. The last vector may overlap the one
// before.
template <bool b_varies>
HWY_INLINE void along_results(const double* a, const double* b, double* out, std::size_t count,
                              Strides terms, Writer& writer) {
  const Tag d;
  const std::size_t last = count - Lanes(d);
  for (std::size_t i = 0; i < count; i += 2 * Lanes(d)) {
    const std::size_t first = std::min(i, last);
    const std::size_t second = std::min(i + Lanes(d), last);
    auto x = Zero(d);
    auto y = Zero(d);
    const double* row = a;
    const double* other = b;
    for (std::size_t t = 0; t < terms.size; ++t, row += terms.a, other += terms.b) {
      x = MulAdd(LoadU(d, row + first), b_varies ? LoadU(d, other + first) : Set(d, *other), x);
      y = MulAdd(LoadU(d, row + second), b_varies ? LoadU(d, other + second) : Set(d, *other), y);
    }
    writer.put(x, out + first);
    writer.put(y, out + second);
  }
}

// The terms lie along both. Two results at once, whose sums need not wait for each other.
HWY_INLINE void along_terms(const double* a, const double* b, double* out, Strides kept,
                            std::size_t terms, Writer& writer) {
  const Tag d;
  const std::size_t whole = terms - terms % Lanes(d);
  for (std::size_t i = 0; i < kept.size; i += 2) {
    const std::array rows{i, std::min(i + 1, kept.size - 1)};
    auto x = Zero(d);
    auto y = Zero(d);
    for (std::size_t t = 0; t < whole; t += Lanes(d)) {
      x = MulAdd(LoadU(d, a + rows[0] * kept.a + t), LoadU(d, b + rows[0] * kept.b + t), x);
      y = MulAdd(LoadU(d, a + rows[1] * kept.a + t), LoadU(d, b + rows[1] * kept.b + t), y);
    }
    const auto finish = [&](hn::Vec<Tag> sums, std::size_t row) HWY_ATTR {
      writer.put(
          GetLane(SumOfLanes(d, sums)) +
              sum_one(a + row * kept.a + whole, b + row * kept.b + whole, {terms - whole, 1, 1}),
          out + row);
    };
    finish(x, rows[0]);
    finish(y, rows[1]);
  }
}

HWY_INLINE void write_row(const double* a, const double* b, double* out, Strides kept,
                          Strides terms, Writer& writer) {
  if (kept.size >= most_lanes && kept.a == 1 && kept.b <= 1) {
    kept.b == 1 ? along_results<true>(a, b, out, kept.size, terms, writer)
                : along_results<false>(a, b, out, kept.size, terms, writer);
  } else if (terms.size >= most_lanes && terms.a == 1 && terms.b == 1) {
    along_terms(a, b, out, kept, terms.size, writer);
  } else {
    for (std::size_t i = 0; i < kept.size; ++i)
      writer.put(sum_one(a + i * kept.a, b + i * kept.b, terms), out + i);
  }
}

}  // namespace

SmallResult multiply_in_two_loops(const double* a, const double* b, double* out, SmallLoop first,
                                  SmallLoop second, double factor) {
  if (second.out == 1) std::swap(first, second);
  if (first.a != 1) {
    std::swap(a, b);
    std::swap(first.a, first.b);
    std::swap(second.a, second.b);
  }
  const Strides inner{first.size, first.a, first.b};
  const Strides outer{second.size, second.a, second.b};
  const Tag d;
  Writer writer{factor, Set(d, 1e308), Zero(d)};
  if (first.out == 0) {
    double sum = 0;
    for (std::size_t i = 0; i < outer.size; ++i)
      sum += sum_one(a + i * outer.a, b + i * outer.b, inner);
    writer.put(sum, out);
  } else if (second.out == 0) {
    write_row(a, b, out, inner, outer, writer);
  } else {
    for (std::size_t i = 0; i < outer.size; ++i)
      write_row(a + i * outer.a, b + i * outer.b, out + i * second.out, inner, {1, 0, 0}, writer);
  }
  // Highway's emulated reductions turn an infinity into the largest finite value.
  if (!AllTrue(d, Lt(writer.highest, Set(d, 1e308)))) return {infinity, true};
  return small_result(GetLane(MinOfLanes(d, writer.lowest)), GetLane(MaxOfLanes(d, writer.highest)),
                      factor);
}

}  // namespace reckon::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace reckon {

HWY_EXPORT(multiply_in_two_loops);

SmallResult multiply_in_two_loops(const double* a, const double* b, double* out, SmallLoop first,
                                  SmallLoop second, double factor) {
  return HWY_DYNAMIC_DISPATCH(multiply_in_two_loops)(a, b, out, first, second, factor);
}

}  // namespace reckon
#endif
