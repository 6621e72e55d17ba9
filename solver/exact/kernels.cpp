// The inner loop of all exact work: a register-blocked matrix product. An operand whose lanes are
// not contiguous is first copied, a tile at a time, into a buffer that stays in cache.
#include "exact/kernels.hpp"

#include <array>
#include <cassert>

#include "core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "exact/kernels.cpp"
#include <hwy/foreach_target.h>
// The header below is compiled once for each target.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace reckon::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Indices = std::span<const std::size_t>;

// Columns that share each load of a, against the registers that their sums take.
constexpr std::size_t column_block = 4;
// With more terms than this, rows that are read in place compete for cache sets.
constexpr std::size_t most_unpacked_terms = 4;
// Multiplications between looks at the clock: its cost against how soon a run stops.
constexpr std::size_t work_per_poll = 1 << 18;

enum class Semiring { sum_product, max_plus };

// Lanes of term t start at base + terms[t].
struct Rows {
  const double* base;
  const std::size_t* terms;
};

struct Product {
  Rows a;
  std::array<Rows, column_block> b;  // if b varies along the lanes
  const double* panel;               // otherwise, as [term][column]
  std::array<double*, column_block> out;
  std::size_t terms, lanes;
  double factor;
  bool accumulate;
};

template <Semiring ring, std::size_t vectors, std::size_t columns, bool b_varies, class D>
HWY_INLINE hn::Vec<D> multiply_block(D d, const Product& p, std::size_t lane, hn::Vec<D> peak) {
  constexpr bool maximises = ring == Semiring::max_plus;
  hn::Vec<D> sums[columns][vectors];  // NOLINT(modernize-avoid-c-arrays): these are registers
  for (std::size_t j = 0; j < columns; ++j) {
    for (std::size_t v = 0; v < vectors; ++v) sums[j][v] = Set(d, maximises ? log_zero : 0);
  }
  std::size_t t = 0;
  do {
    const double* a = p.a.base + lane + p.a.terms[t];
    for (std::size_t j = 0; j < columns; ++j) {
      for (std::size_t v = 0; v < vectors; ++v) {
        const auto b = b_varies ? LoadU(d, p.b[j].base + lane + p.b[0].terms[t] + v * Lanes(d))
                                : Set(d, p.panel[t * columns + j]);
        const auto x = LoadU(d, a + v * Lanes(d));
        sums[j][v] = maximises ? Max(sums[j][v], Add(x, b)) : MulAdd(x, b, sums[j][v]);
      }
    }
  } while (++t < p.terms);
  auto block_peak = Zero(d);
  for (std::size_t j = 0; j < columns; ++j) {
    for (std::size_t v = 0; v < vectors; ++v) {
      double* out = p.out[j] + lane + v * Lanes(d);
      if constexpr (maximises) {
        StoreU(p.accumulate ? Max(sums[j][v], LoadU(d, out)) : sums[j][v], d, out);
        continue;
      }
      auto result = Mul(sums[j][v], Set(d, p.factor));
      if (p.accumulate) result = Add(result, LoadU(d, out));
      StoreU(result, d, out);
      block_peak = Max(block_peak, result);
    }
  }
  return Max(peak, block_peak);
}

template <Semiring ring, std::size_t columns, bool b_varies>
HWY_NOINLINE double multiply_lanes(const Product& shared) {
  const Product p = shared;                              // a copy, which the stores cannot alias
  constexpr std::size_t vectors = columns <= 2 ? 4 : 2;  // at most eight sums, to fit the registers
  const Tag d;
  auto peak = Zero(d);
  std::size_t lane = 0;
  for (; lane + vectors * Lanes(d) <= p.lanes; lane += vectors * Lanes(d)) {
    peak = multiply_block<ring, vectors, columns, b_varies>(d, p, lane, peak);
  }
  for (; lane + Lanes(d) <= p.lanes; lane += Lanes(d)) {
    peak = multiply_block<ring, 1, columns, b_varies>(d, p, lane, peak);
  }
  const hn::CappedTag<double, 1> one;
  auto last_peak = Set(one, GetLane(MaxOfLanes(d, peak)));
  for (; lane < p.lanes; ++lane) {
    last_peak = multiply_block<ring, 1, columns, b_varies>(one, p, lane, last_peak);
  }
  return GetLane(last_peak);
}

template <Semiring ring, bool b_varies>
double multiply_columns(const Product& p, std::size_t columns) {
  switch (columns) {
    case 1:
      return multiply_lanes<ring, 1, b_varies>(p);
    case 2:
      return multiply_lanes<ring, 2, b_varies>(p);
    case 3:
      return multiply_lanes<ring, 3, b_varies>(p);
    default:
      return multiply_lanes<ring, column_block, b_varies>(p);
  }
}

// Calls `body` at the start of each vector of a run; the last may overlap the one before.
template <class Body>
HWY_INLINE void for_vectors(std::size_t run, std::size_t width, Body body) {
  assert(run >= width);
  for (std::size_t i = 0; i + width < run; i += width) body(i);
  body(run - width);
}

// Copies one operand's share of a tile into rows of contiguous lanes.
class Packer {
 public:
  Packer(Indices lanes, LanePattern pattern, Indices terms)
      : lanes_(lanes), terms_(terms), pattern_(pattern), stride_((lanes.size() + 7) / 16 * 16 + 8) {
    interleaved_ = pattern.step == terms.size() && terms.size() > 1 && terms.size() <= 4;
    for (std::size_t t = 0; t < terms.size() && interleaved_; ++t) interleaved_ = terms[t] == t;
  }

  [[nodiscard]] bool contiguous() const {
    return lanes_.size() == 1 || (pattern_.step == 1 && pattern_.run == lanes_.size());
  }
  /// An odd number of cache lines, so that rows do not compete for the same cache sets.
  [[nodiscard]] std::size_t stride() const { return stride_; }

  void pack(const double* HWY_RESTRICT from, double* HWY_RESTRICT to) const {
    const Tag d;
    const hn::CappedTag<double, 2> pair;
    if (pattern_.step <= 1 && pattern_.run >= Lanes(d)) return pack_runs(d, from, to);
    if (pattern_.step <= 1 && pattern_.run >= 2) return pack_runs(pair, from, to);
    if (interleaved_ && pattern_.run >= Lanes(d)) return pack_interleaved(from, to);
    if (lanes_.size() >= 4) return gather<4>(from, to);
    gather<1>(from, to);
  }

 private:
  template <class D>
  HWY_INLINE void pack_runs(D d, const double* from, double* to) const {
    const Packer self = *this;  // a copy, which the stores cannot alias
    const std::size_t run = self.pattern_.run;
    for (const std::size_t term : self.terms_) {
      const auto load = [&](std::size_t lane, std::size_t i) HWY_ATTR {
        const double* source = from + term + self.lanes_[lane];
        return self.pattern_.step == 0 ? Set(d, *source) : LoadU(d, source + i);
      };
      if (run % Lanes(d) == 0) {
        for (std::size_t lane = 0; lane < self.lanes_.size(); lane += Lanes(d)) {
          StoreU(load(lane, 0), d, to + lane);
        }
      } else {
        for (std::size_t lane = 0; lane < self.lanes_.size(); lane += run) {
          for_vectors(run, Lanes(d),
                      [&](std::size_t i) HWY_ATTR { StoreU(load(lane, i), d, to + lane + i); });
        }
      }
      to += self.stride_;
    }
  }

  // For a summed variable of 2 to 4 values that is the operand's fastest axis.
  void pack_interleaved(const double* from, double* to) const {
    const Tag d;
    const Packer self = *this;
    const std::size_t count = self.terms_.size();
    for (std::size_t lane = 0; lane < self.lanes_.size(); lane += self.pattern_.run) {
      const double* source = from + self.lanes_[lane];
      for_vectors(self.pattern_.run, Lanes(d), [&](std::size_t i) HWY_ATTR {
        hn::Vec<Tag> w, x, y, z;  // NOLINT(readability-isolate-declaration)
        double* target = to + lane + i;
        if (count == 2) {
          LoadInterleaved2(d, source + 2 * i, w, x);
        } else if (count == 3) {
          LoadInterleaved3(d, source + 3 * i, w, x, y);
          StoreU(y, d, target + 2 * self.stride_);
        } else {
          LoadInterleaved4(d, source + 4 * i, w, x, y, z);
          StoreU(y, d, target + 2 * self.stride_);
          StoreU(z, d, target + 3 * self.stride_);
        }
        StoreU(w, d, target);
        StoreU(x, d, target + self.stride_);
      });
    }
  }

  // Plain loads beat the gather instructions of most processors.
  template <std::size_t width>
  HWY_INLINE void gather(const double* HWY_RESTRICT from, double* HWY_RESTRICT to) const {
    const Packer self = *this;
    for_vectors(self.lanes_.size(), width, [&](std::size_t lane) HWY_ATTR {
      std::array<const double*, width> sources{};
      for (std::size_t i = 0; i < width; ++i) sources[i] = from + self.lanes_[lane + i];
      double* target = to + lane;
      for (const std::size_t term : self.terms_) {
        std::array<double, width> values{};
        for (std::size_t i = 0; i < width; ++i) values[i] = sources[i][term];
        for (std::size_t i = 0; i < width; ++i) target[i] = values[i];
        target += self.stride_;
      }
    });
  }

  Indices lanes_, terms_;
  LanePattern pattern_;
  std::size_t stride_;
  bool interleaved_;
};

struct Scratch {
  Buffer<double> a, b;
  std::vector<std::size_t> rows;
};

// Computes one tile at a time, and remembers which part of b it has packed.
template <Semiring ring>
class TileMultiplier {
 public:
  TileMultiplier(const Tiling& tiling, double factor, Scratch& scratch)
      : tiling_(tiling),
        scratch_(scratch),
        a_packer_(tiling.lanes.a, tiling.a_lanes, tiling.terms.a),
        b_packer_(tiling.lanes.b, tiling.b_lanes, tiling.terms.b),
        b_varies_(tiling.b_lanes.step != 0 || tiling.b_lanes.run != tiling.lanes.size()),
        // Rows that are read many times are worth packing for the cache's sake alone.
        packs_a_(!a_packer_.contiguous() || (tiling.columns.size() > column_block &&
                                             tiling.terms.size() > most_unpacked_terms)),
        rows_size_(tiling.terms.size() * a_packer_.stride()) {
    product_.terms = tiling.terms.size();
    product_.lanes = tiling.lanes.size();
    product_.factor = factor;
    reset(scratch.a, rows_size_);
    reset(scratch.b,
          b_varies_ ? column_block * rows_size_ : product_.terms * tiling.columns.size());
    scratch.rows.resize(product_.terms);
    for (std::size_t t = 0; t < product_.terms; ++t) scratch.rows[t] = t * a_packer_.stride();
  }

  double multiply(const double* a, const double* b, double* out, bool accumulate) {
    product_.accumulate = accumulate;
    product_.a = {a, tiling_.terms.a.data()};
    if (packs_a_) {
      a_packer_.pack(a, scratch_.a.data());
      product_.a = {scratch_.a.data(), scratch_.rows.data()};
    }
    const std::size_t columns = tiling_.columns.size();
    const bool fresh = b != packed_b_ || (b_varies_ && columns > column_block);
    packed_b_ = b;
    double peak = 0;
    for (std::size_t first = 0; first < columns; first += column_block) {
      const std::size_t count = std::min(column_block, columns - first);
      for (std::size_t j = 0; j < count; ++j) {
        product_.out[j] = out + tiling_.columns.out[first + j];
      }
      peak = std::max(
          peak, b_varies_ ? with_rows(b, first, count, fresh) : with_panel(b, first, count, fresh));
    }
    return peak;
  }

 private:
  double with_rows(const double* b, std::size_t first, std::size_t count, bool fresh) {
    for (std::size_t j = 0; j < count; ++j) {
      const double* column = b + tiling_.columns.b[first + j];
      product_.b[j] = {column, tiling_.terms.b.data()};
      if (b_packer_.contiguous()) continue;
      double* rows = &scratch_.b[j * rows_size_];
      if (fresh) b_packer_.pack(column, rows);
      product_.b[j] = {rows, scratch_.rows.data()};
    }
    return multiply_columns<ring, true>(product_, count);
  }

  double with_panel(const double* b, std::size_t first, std::size_t count, bool fresh) {
    double* panel = &scratch_.b[first * product_.terms];
    for (std::size_t j = 0; fresh && j < count; ++j) {
      const double* column = b + tiling_.columns.b[first + j];
      for (std::size_t t = 0; t < product_.terms; ++t) {
        panel[t * count + j] = column[tiling_.terms.b[t]];
      }
    }
    product_.panel = panel;
    return multiply_columns<ring, false>(product_, count);
  }

  const Tiling& tiling_;
  Scratch& scratch_;
  Packer a_packer_, b_packer_;
  bool b_varies_, packs_a_;
  std::size_t rows_size_;
  const double* packed_b_ = nullptr;
  Product product_{};
};

template <Semiring ring>
double run_tiles(const TileJob& job, double factor, std::size_t first, std::size_t last) {
  thread_local Scratch scratch;
  const Tiling& tiling = job.tiling;
  assert(first <= last && last <= tiling.tile_count);
  TileMultiplier<ring> multiplier(tiling, factor, scratch);
  const std::size_t tile_work = tiling.lanes.size() * tiling.terms.size() * tiling.columns.size();
  std::size_t unpolled_work = 0;
  double peak = 0;
  Odometer tiles(tiling.tiles, first);
  Odometer terms(tiling.more_terms, 0);
  for (std::size_t tile = first; tile < last; ++tile, tiles.advance()) {
    const Offsets at = tiles.offsets();
    bool accumulate = job.accumulates;
    do {
      const double* a = job.a.data + at.a + terms.offsets().a;
      const double* b = job.b.data + at.b + terms.offsets().b;
      peak = std::max(peak, multiplier.multiply(a, b, job.out + at.out, accumulate));
      accumulate = true;
      unpolled_work += tile_work;
      if (unpolled_work > work_per_poll) {
        job.deadline.check();
        unpolled_work = 0;
      }
    } while (terms.advance());
  }
  return peak;
}

}  // namespace

double multiply_tiles(const TileJob& job, double factor, std::size_t first, std::size_t last) {
  assert(!job.a.scale.logarithmic && !job.b.scale.logarithmic);
  return run_tiles<Semiring::sum_product>(job, factor, first, last);
}

void maximise_tiles(const TileJob& job, std::size_t first, std::size_t last) {
  run_tiles<Semiring::max_plus>(job, 1, first, last);
}

}  // namespace reckon::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace reckon {

HWY_EXPORT(multiply_tiles);
HWY_EXPORT(maximise_tiles);

void maximise_tiles(const TileJob& job, std::size_t first, std::size_t last) {
  HWY_DYNAMIC_DISPATCH(maximise_tiles)(job, first, last);
}

double multiply_tiles(const TileJob& job, double factor, std::size_t first, std::size_t last) {
  return HWY_DYNAMIC_DISPATCH(multiply_tiles)(job, factor, first, last);
}

}  // namespace reckon
#endif
