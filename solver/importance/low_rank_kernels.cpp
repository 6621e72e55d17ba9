#include "importance/low_rank_kernels.hpp"

#include <array>
#include <cmath>

#include "core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "importance/low_rank_kernels.cpp"
#include <hwy/foreach_target.h>
// The header below is compiled once for each target.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace reckon::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using FloatTag = hn::ScalableTag<float>;
constexpr std::size_t block = particle_block;

struct Strided {
  const float* entries;
  std::size_t row_stride, term_stride;
};

template <std::size_t rows>
HWY_INLINE void multiply_rows(Strided matrix, std::size_t terms, const float* in, float* out) {
  const FloatTag d;
  for (std::size_t p = 0; p < block; p += 2 * Lanes(d)) {
    hn::Vec<FloatTag> sums[rows][2];  // NOLINT(modernize-avoid-c-arrays): these are registers
    for (std::size_t i = 0; i < rows; ++i) sums[i][0] = sums[i][1] = Zero(d);
    for (std::size_t t = 0; t < terms; ++t) {
      const auto low = LoadU(d, in + t * block + p);
      const auto high = LoadU(d, in + t * block + p + Lanes(d));
      for (std::size_t i = 0; i < rows; ++i) {
        const auto entry = Set(d, matrix.entries[i * matrix.row_stride + t * matrix.term_stride]);
        sums[i][0] = MulAdd(low, entry, sums[i][0]);
        sums[i][1] = MulAdd(high, entry, sums[i][1]);
      }
    }
    for (std::size_t i = 0; i < rows; ++i) {
      StoreU(sums[i][0], d, out + i * block + p);
      StoreU(sums[i][1], d, out + i * block + p + Lanes(d));
    }
  }
}

// Every value's matrix times the vectors. Choosing a matrix for each lane would be slower.
void multiply_core(const Core& core, bool from_left, const float* in, float* out) {
  constexpr std::size_t together = 4;  // eight sums hide the latency of a multiplication
  const std::size_t row_length = static_cast<std::size_t>(core.size) * core.right;
  const std::size_t rows = from_left ? row_length : static_cast<std::size_t>(core.left) * core.size;
  const std::size_t terms = from_left ? core.left : core.right;
  Strided matrix{core.entries.data(), from_left ? 1 : terms, from_left ? row_length : 1};
  std::size_t row = 0;
  for (; row + together <= rows; row += together, matrix.entries += together * matrix.row_stride)
    multiply_rows<together>(matrix, terms, in, out + row * block);
  for (; row < rows; ++row, matrix.entries += matrix.row_stride)
    multiply_rows<1>(matrix, terms, in, out + row * block);
}

}  // namespace

void extend_boundary(const Core& core, bool from_left, const int* values, Boundary from,
                     Boundary to, float* scratch) {
  constexpr float negligible = 1e-15F;  // so that no product is subnormal, and slow
  const FloatTag d;
  multiply_core(core, from_left, from.vectors, scratch);
  const std::size_t length = from_left ? core.right : core.left;
  const std::size_t value_stride = block * (from_left ? length : 1);
  const std::size_t stride = block * (from_left ? 1 : core.size);
  std::array<float, block> norms{};
  for (std::size_t p = 0; p < block; p += Lanes(d)) {
    const auto value = ConvertTo(d, LoadU(hn::RebindToSigned<FloatTag>(), values + p));
    auto norm = Set(d, negligible * negligible);
    for (std::size_t i = 0; i < length; ++i) {
      const float* products = scratch + i * stride + p;
      auto chosen = LoadU(d, products);
      for (int x = 1; x < core.size; ++x) {
        chosen = IfThenElse(Eq(value, Set(d, static_cast<float>(x))),
                            LoadU(d, products + x * value_stride), chosen);
      }
      norm = Max(norm, Abs(chosen));
      StoreU(chosen, d, to.vectors + i * block + p);
    }
    const auto inverse = Div(Set(d, 1.0F), norm);
    for (std::size_t i = 0; i < length; ++i) {
      const auto entry = Mul(LoadU(d, to.vectors + i * block + p), inverse);
      StoreU(IfThenZeroElse(Lt(Abs(entry), Set(d, negligible)), entry), d,
             to.vectors + i * block + p);
    }
    StoreU(norm, d, norms.data() + p);
  }
  for (std::size_t p = 0; p < block; ++p) to.scales[p] = from.scales[p] * norms[p];
}

void close_boundaries(const Core& core, Boundary left, Boundary right, double* messages,
                      float* scratch) {
  const FloatTag d;
  multiply_core(core, true, left.vectors, scratch);
  const std::size_t length = core.right;
  std::array<float, block> sums{};
  for (int x = 0; x < core.size; ++x, scratch += length * block, messages += block) {
    for (std::size_t p = 0; p < block; p += Lanes(d)) {
      auto sum = Zero(d);
      for (std::size_t i = 0; i < length; ++i)
        sum =
            MulAdd(LoadU(d, scratch + i * block + p), LoadU(d, right.vectors + i * block + p), sum);
      StoreU(Abs(sum), d, sums.data() + p);
    }
    for (std::size_t p = 0; p < block; ++p) messages[p] = sums[p];
  }
}

}  // namespace reckon::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace reckon {

HWY_EXPORT(extend_boundary);
HWY_EXPORT(close_boundaries);

void extend_boundary(const Core& core, bool from_left, const int* values, Boundary from,
                     Boundary to, float* scratch) {
  HWY_DYNAMIC_DISPATCH(extend_boundary)(core, from_left, values, from, to, scratch);
}

void close_boundaries(const Core& core, Boundary left, Boundary right, double* messages,
                      float* scratch) {
  HWY_DYNAMIC_DISPATCH(close_boundaries)(core, left, right, messages, scratch);
}

}  // namespace reckon
#endif
