#include "model/gibbs_kernels.hpp"

#include <algorithm>

#include "core/vector_targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "model/gibbs_kernels.cpp"
#include <hwy/foreach_target.h>
// The headers below are compiled once for each target.
#include <hwy/highway.h>

#include "core/vector_exp.hpp"

HWY_BEFORE_NAMESPACE();
namespace reckon::HWY_NAMESPACE {
namespace {

constexpr std::size_t chains = GibbsChains::count;
using Site = Conditionals::Site;
using ValueTag = hn::Rebind<std::int32_t, Tag>;
using BitTag = hn::RebindToUnsigned<Tag>;

// xoshiro256+ (Blackman and Vigna 2021), a stream in each lane.
class LaneRandom {
 public:
  explicit LaneRandom(Random& random) {
    for (auto& word : state_) {
      std::array<std::uint64_t, MaxLanes(BitTag())> lanes{};
      for (std::uint64_t& lane : lanes) lane = random.next();
      word = LoadU(BitTag(), lanes.data());
    }
  }

  HWY_INLINE Vector uniform() {
    auto& [a, b, c, d] = state_;
    const Vector one = Set(Tag(), 1.0);
    const auto bits = Or(hn::ShiftRight<12>(Add(a, d)), BitCast(BitTag(), one));
    const auto shifted = hn::ShiftLeft<17>(b);
    c = Xor(c, a);
    d = Xor(d, b);
    b = Xor(b, c);
    a = Xor(a, d);
    c = Xor(c, shifted);
    d = Or(hn::ShiftLeft<45>(d), hn::ShiftRight<19>(d));
    return Sub(BitCast(Tag(), bits), one);
  }

 private:
  hn::Vec<BitTag> state_[4];  // NOLINT(modernize-avoid-c-arrays): these are registers
};

HWY_INLINE Vector load_values(const int* values) {
  return PromoteTo(Tag(), LoadU(ValueTag(), values));
}

HWY_INLINE void store_values(Vector values, int* out) {
  StoreU(DemoteTo(ValueTag(), values), ValueTag(), out);
}

// Where each chain's row of a table starts.
HWY_INLINE std::array<int, chains> row_offsets(const Conditionals::Use& use, const int* values) {
  std::array<int, chains> offsets{};
  for (const auto [variable, stride] : use.others) {
    const int* other = values + variable * chains;
    for (std::size_t c = 0; c < chains; ++c) offsets[c] += other[c] * stride;
  }
  return offsets;
}

HWY_INLINE void draw_binary(const GibbsSweep& sweep, std::size_t v, LaneRandom& random) {
  const Tag d;
  const Site& site = sweep.sites[v];
  const double* base = sweep.log_base.empty() ? nullptr : &sweep.log_base[site.first_value];
  const double base_odds = base == nullptr ? 0 : base[1] - base[0];
  double* gains = sweep.scratch;  // to the log ratio, from the value 1
  for (std::size_t c = 0; c < chains; c += Lanes(d)) {
    Vector gain = Set(d, site.bias - base_odds);
    for (const auto [variable, slope] : site.links)
      gain = MulAdd(load_values(sweep.values + variable * chains + c), Set(d, slope), gain);
    StoreU(gain, d, gains + c);
  }
  for (const Conditionals::Use& use : site.uses.subspan(site.linked)) {
    const std::array<int, chains> offsets = row_offsets(use, sweep.values);
    for (std::size_t c = 0; c < chains; ++c)
      gains[c] += use.table[offsets[c] + 1] - use.table[offsets[c]];
  }
  int* values = sweep.values + v * chains;
  for (std::size_t c = 0; c < chains; c += Lanes(d)) {
    const Vector gain = LoadU(d, gains + c);
    const Vector against = NegMulAdd(gain, Set(d, sweep.beta), Set(d, -base_odds));
    const Vector odds = exp_or_zero(Min(against, Set(d, 700.0)));
    const Vector u = random.uniform();
    const Vector value = IfThenElseZero(Lt(MulAdd(u, odds, u), Set(d, 1.0)), Set(d, 1.0));
    const Vector step = Sub(value, load_values(values + c));
    StoreU(MulAdd(step, gain, LoadU(d, sweep.log_ratios + c)), d, sweep.log_ratios + c);
    store_values(value, values + c);
  }
}

using RowTag = hn::CappedTag<double, Conditionals::padding>;

// Several factors at once share each load and store of the sums.
template <std::size_t count>
HWY_INLINE void add_rows_of(const Conditionals::Use* uses, const int* values, std::size_t width,
                            double* rows) {
  const RowTag d;
  std::array<std::array<int, chains>, count> offsets;
  std::array<const double*, count> tables{};
  for (std::size_t i = 0; i < count; ++i) {
    offsets[i] = row_offsets(uses[i], values);
    tables[i] = uses[i].table;
  }
  for (std::size_t c = 0; c < chains; ++c, rows += width) {
    std::array<const double*, count> from{};
    for (std::size_t i = 0; i < count; ++i) from[i] = tables[i] + offsets[i][c];
    for (std::size_t x = 0; x < width; x += Lanes(d)) {
      auto sum = LoadU(d, rows + x);
      for (const double* row : from) sum = Add(sum, LoadU(d, row + x));
      StoreU(sum, d, rows + x);
    }
  }
}

// Writes what each value adds to each chain's log ratio, the chain fastest. Rows are summed with
// the values in the lanes, since gathers are slow.
HWY_INLINE void sum_rows(const GibbsSweep& sweep, const Site& site, double* gains, double* rows) {
  constexpr std::size_t together = 4;
  const std::size_t size = site.size;
  const std::size_t width = (size + Lanes(RowTag()) - 1) / Lanes(RowTag()) * Lanes(RowTag());
  std::fill_n(rows, width * chains, 0.0);
  std::size_t i = 0;
  for (; i + together <= site.uses.size(); i += together)
    add_rows_of<together>(&site.uses[i], sweep.values, width, rows);
  for (; i < site.uses.size(); ++i) add_rows_of<1>(&site.uses[i], sweep.values, width, rows);
  for (std::size_t x = 0; x < size; ++x) {
    const double base = sweep.log_base.empty() ? 0 : sweep.log_base[site.first_value + x];
    for (std::size_t c = 0; c < chains; ++c) gains[x * chains + c] = rows[c * width + x] - base;
  }
}

HWY_INLINE void draw_any(const GibbsSweep& sweep, std::size_t v, std::uint32_t held,
                         LaneRandom& random) {
  const Tag d;
  const Site& site = sweep.sites[v];
  const std::size_t size = site.size;
  double* gains = sweep.scratch;
  double* sums = gains + size * chains;
  sum_rows(sweep, site, gains, sums + size * chains);
  const auto log_odds = [&](std::size_t x, std::size_t c) HWY_ATTR {
    const double base = sweep.log_base.empty() ? 0 : sweep.log_base[site.first_value + x];
    return MulAdd(LoadU(d, gains + x * chains + c), Set(d, sweep.beta), Set(d, base));
  };
  std::array<int, chains> drawn{};
  for (std::size_t c = 0; c < chains; c += Lanes(d)) {
    Vector highest = log_odds(0, c);
    for (std::size_t x = 1; x < size; ++x) highest = Max(highest, log_odds(x, c));
    Vector sum = Zero(d);
    for (std::size_t x = 0; x < size; ++x) {
      sum = Add(sum, exp_or_zero(Sub(log_odds(x, c), highest)));
      StoreU(sum, d, sums + x * Lanes(d));
    }
    const Vector mark = Mul(random.uniform(), sum);
    Vector value = Zero(d);
    for (std::size_t x = 0; x + 1 < size; ++x)
      value = Add(value, IfThenElseZero(Le(LoadU(d, sums + x * Lanes(d)), mark), Set(d, 1.0)));
    store_values(value, drawn.data() + c);
  }
  int* values = sweep.values + v * chains;
  for (std::size_t c = 0; c < chains; ++c) {
    if ((held >> c & 1) != 0) continue;
    sweep.log_ratios[c] += gains[drawn[c] * chains + c] - gains[values[c] * chains + c];
    values[c] = drawn[c];
  }
}

}  // namespace

void gibbs_sweep(const GibbsSweep& shared, Random& seeds) {
  const GibbsSweep sweep = shared;  // a copy, which the stores cannot alias
  LaneRandom random(seeds);
  for (std::size_t v = 0; v < sweep.sites.size(); ++v) {
    const std::uint32_t held = sweep.held.empty() ? 0 : sweep.held[v];
    if (sweep.sites[v].size == 2 && held == 0) {
      draw_binary(sweep, v, random);
    } else {
      draw_any(sweep, v, held, random);
    }
  }
}

}  // namespace reckon::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace reckon {

HWY_EXPORT(gibbs_sweep);

void gibbs_sweep(const GibbsSweep& sweep, Random& random) {
  HWY_DYNAMIC_DISPATCH(gibbs_sweep)(sweep, random);
}

}  // namespace reckon
#endif
