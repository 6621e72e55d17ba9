#include "exact/contract.hpp"

#include <algorithm>
#include <cassert>
#include <mutex>
#include <optional>

#include "exact/kernels.hpp"
#include "exact/small_product.hpp"
#include "system/machine.hpp"
#include "system/processor.hpp"

namespace reckon {
namespace {

// In multiplications: the cost of handing work to a thread against an even load.
constexpr double task_work = 1 << 16;
constexpr int fewest_tasks = 4;

// One product, which is run a portion at a time.
class TiledProduct {
 public:
  TiledProduct(const TableView& first, const TableView& second, std::span<const Axis> shape,
               const Deadline& deadline)
      : a(first),
        b(second),
        portions_(portions_of(merge_axes(a.shape, b.shape, shape))),
        deadline_(deadline) {
    plan(0);
  }

  /// That of the largest portion, until the product is run.
  [[nodiscard]] static Tiling& tiling() {
    thread_local Tiling own;
    return own;
  }

  template <class Body>
  void for_tiles(double* out, Body body) {
    for (std::size_t i = 0; i < portions_.size(); ++i) {
      if (i != planned_) plan(i);
      const Tiling& tiles = tiling();
      const Offsets start = portions_[i].start;
      TileJob job{tiles,           {{}, a.data + start.a, a.scale}, {{}, b.data + start.b, b.scale},
                  out + start.out, portions_[i].accumulates,        deadline_};
      if (tiles.swapped) std::swap(job.a, job.b);
      if (tiles.multiplications < fewest_tasks * task_work) {
        body(job, 0, tiles.tile_count);
        continue;
      }
      const double tile_work = tiles.multiplications / static_cast<double>(tiles.tile_count);
      parallel_ranges(tiles.tile_count, static_cast<std::size_t>(task_work / tile_work) + 1,
                      [&](std::size_t first, std::size_t last) {
                        deadline_.check();
                        body(job, first, last);
                      });
    }
  }

  const TableView a, b;

 private:
  void plan(std::size_t portion) { tiling().plan(portions_[planned_ = portion].loops); }

  boost::container::small_vector<Portion, 1> portions_;
  const Deadline& deadline_;
  std::size_t planned_ = 0;
};

// Nothing if weight was lost. The processor's sticky flag tells that at no cost.
std::optional<Scale> multiply_plain(TiledProduct& product, double* out) {
  const Scale& a = product.a.scale;
  const Scale& b = product.b.scale;
  const int shift = shift_for(a, b);
  const double factor = power_of_two(shift);

  std::mutex mutex;
  Scale scale{a.exponent + b.exponent - shift, 0, false};
  bool lost = false;
  product.for_tiles(out, [&](const TileJob& job, std::size_t first, std::size_t last) {
    const RangeWatch range;
    const double peak = multiply_tiles(job, factor, first, last);
    const bool out_of_range = range.was_left();
    const std::scoped_lock lock(mutex);
    scale.peak = std::max(scale.peak, peak);
    lost = lost || out_of_range;
  });
  return lost ? std::nullopt : std::optional(scale);
}

Scale multiply(TiledProduct& product, std::span<double> out) {
  const Scale& a = product.a.scale;
  const Scale& b = product.b.scale;
  if (!a.logarithmic && !b.logarithmic && RangeWatch::works()) {
    if (const auto scale = multiply_plain(product, out.data())) return *scale;
  }
  product.for_tiles(out.data(), multiply_tiles_wide);
  return narrow(out, a.exponent + b.exponent);
}

Scale scale_of_maxima(const Scale& a, const Scale& b) {
  return {a.exponent + b.exponent, a.peak, a.logarithmic};
}

Scale maximise(TiledProduct& product, std::span<double> out) {
  product.for_tiles(out.data(), maximise_tiles);
  return scale_of_maxima(product.a.scale, product.b.scale);
}

// A long sum into a small table has too few lanes for vectors or too few tiles for threads.
// Returns a larger shape that keeps some summed axes for a second, short sum, or nothing.
Shape partial_shape(const Tiling& tiling, std::span<const Axis> larger,
                    std::span<const Axis> shape) {
  // What is too few, and the multiplications from which a second sum pays for more.
  constexpr int few = 8;
  constexpr int worth_lanes = 2048;
  constexpr double worth_tiles = 64 * task_work;
  // The growth that fills vectors and threads, against the second sum's memory and time.
  constexpr double growth_for_lanes = 256;
  constexpr int growth_for_tiles = 16;
  constexpr int least_growth = 4;
  constexpr double most_entries = 0x1p19;
  constexpr int fewest_terms = 16;  // left in the first sum

  const bool needs_lanes = tiling.lanes.size() < few && tiling.multiplications > worth_lanes;
  const bool needs_tiles = tiling.tile_count < few && tiling.multiplications > worth_tiles;
  if (!needs_lanes && !needs_tiles) return {};
  const auto entries = static_cast<double>(entry_count(shape));
  const double most_growth =
      std::min(most_entries, tiling.multiplications / fewest_terms) / entries;

  Shape partial(shape.begin(), shape.end());
  double growth = 1;
  const auto keep = [&](const Axis& axis, double up_to, std::size_t place) {
    if (has_axis(partial, axis.variable) || growth * axis.size > std::min(up_to, most_growth))
      return;
    partial.insert(partial.begin() + static_cast<std::ptrdiff_t>(place), axis);
    growth *= axis.size;
  };
  for (auto axis = larger.rbegin(); needs_lanes && axis != larger.rend(); ++axis) {
    keep(*axis, growth_for_lanes, shape.size());
  }
  const double with_tiles = growth * growth_for_tiles;
  for (auto axis = larger.begin(); needs_tiles && axis != larger.end(); ++axis) {
    keep(*axis, with_tiles, 0);
  }
  return growth >= least_growth ? partial : Shape();
}

template <auto operation, auto unit>
Scale contract_by(const TableView& a, const TableView& b, std::span<const Axis> shape, double* out,
                  const Deadline& deadline) {
  assert(out != a.data && out != b.data);
  const std::span<double> entries(out, entry_count(shape));
  TiledProduct whole(a, b, shape, deadline);
  const auto larger = entry_count(a.shape) < entry_count(b.shape) ? b.shape : a.shape;
  Table partial{partial_shape(TiledProduct::tiling(), larger, shape), {}, {}};
  if (partial.shape.empty()) return operation(whole, entries);

  partial.data.resize(entry_count(partial.shape));
  TiledProduct first(a, b, partial.shape, deadline);
  partial.scale = operation(first, partial.data);
  TiledProduct second(partial.view(), unit(), shape, deadline);
  return operation(second, entries);
}

}  // namespace

Scale contract(const TableView& a, const TableView& b, std::span<const Axis> shape, double* out,
               const Deadline& deadline) {
  if (const std::optional<Scale> scale = multiply_few(a, b, shape, out)) return *scale;
  return contract_by<multiply, unit_table>(a, b, shape, out, deadline);
}

Scale contract_max(const TableView& a, const TableView& b, std::span<const Axis> shape, double* out,
                   const Deadline& deadline) {
  assert(b.scale.logarithmic && (a.scale.logarithmic || b.data == log_unit_table().data));
  constexpr std::size_t few_entries = 256;  // its loops have no vectors
  if (entry_count(a.shape) <= few_entries && entry_count(b.shape) <= few_entries &&
      entry_count(shape) <= few_entries) {
    if (const TwoLoops loops(a.shape, b.shape, shape); loops) {
      loops.maximise(a.data, b.data, out);
      return scale_of_maxima(a.scale, b.scale);
    }
  }
  return contract_by<maximise, log_unit_table>(a, b, shape, out, deadline);
}

Table contract_max(const TableView& a, const TableView& b, Shape shape, const Deadline& deadline) {
  Table result{std::move(shape), {}, {}};
  result.data.resize(entry_count(result.shape));
  result.scale = contract_max(a, b, result.shape, result.data.data(), deadline);
  return result;
}

Table contract(const TableView& a, const TableView& b, Shape shape, const Deadline& deadline) {
  Buffer<double> data(entry_count(shape));
  const Scale scale = contract(a, b, shape, data.data(), deadline);
  return {std::move(shape), std::move(data), scale};
}

Shape fastest_shape(std::span<const Axis> a, std::span<const Axis> b, std::span<const int> kept) {
  assert(std::ranges::is_sorted(kept));
  Shape shape;
  shape.reserve(kept.size());
  add_fastest_axes(
      a, b, [&](int v) { return std::ranges::binary_search(kept, v); }, shape);
  return shape;
}

}  // namespace reckon
