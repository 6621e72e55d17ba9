#include "exact/tiling.hpp"

#include <algorithm>
#include <cassert>
#include <tuple>

namespace reckon {
namespace {

// A larger tile spreads its set-up over more work, but a packed tile of a, at most 256K with these,
// must stay in the second-level cache.
constexpr std::size_t max_terms = 128;
constexpr std::size_t max_columns = 256;
constexpr std::size_t small_tile = 2048;
constexpr std::size_t min_lane_limit = 256;
constexpr std::size_t whole_vectors = 8;         // lanes
constexpr std::size_t cached_entries = 1 << 15;  // a table this small may be read in any order

void extend(std::vector<std::size_t>& offsets, std::size_t size, std::size_t stride) {
  const std::size_t before = offsets.size();
  offsets.resize(before * size);
  std::size_t* data = offsets.data();
  if (before == 1) {
    for (std::size_t value = 0; value < size; ++value) data[value] = value * stride;
    return;
  }
  for (std::size_t value = 1; value < size; ++value) {
    for (std::size_t i = 0; i < before; ++i) data[value * before + i] = data[i] + value * stride;
  }
}

std::size_t largest_factor(std::size_t size, std::size_t limit) {
  std::size_t part = std::min(size, limit);
  while (size % part != 0) --part;
  return part;
}

// Moves leading loops out of `loops`, the last perhaps in part, up to about `limit` assignments,
// and never more than `ceiling`.
Loops take(Loops& loops, std::size_t limit, std::size_t ceiling = SIZE_MAX) {
  constexpr std::size_t leeway = 8;
  Loops taken;
  std::size_t whole = 0;
  for (std::size_t count = 1; whole < loops.size(); ++whole) {
    Loop& loop = loops[whole];
    if (count > limit) break;
    std::size_t part = largest_factor(loop.size, limit / count);
    // Rather a block that is too large than one that is far too small.
    if (part == 1 && leeway * count <= limit &&
        count * loop.size <= std::min(ceiling, leeway * limit / 2))
      part = loop.size;
    if (part == 1) break;
    count *= part;
    Loop* last = taken.empty() ? nullptr : &taken.back();
    if (last != nullptr && last->a * last->size == loop.a && last->b * last->size == loop.b &&
        last->out * last->size == loop.out) {
      last->size *= part;
    } else {
      taken.push_back({part, loop.a, loop.b, loop.out});
    }
    if (part < loop.size) {
      loop = {loop.size / part, loop.a * part, loop.b * part, loop.out * part};
      break;
    }
  }
  loops.erase(loops.begin(), loops.begin() + static_cast<std::ptrdiff_t>(whole));
  return taken;
}

void fill(Block& block, const Loops& loops, bool with_out) {
  block.a.assign(1, 0);
  block.b.assign(1, 0);
  block.out.assign(1, 0);
  for (const Loop& loop : loops) {
    extend(block.a, loop.size, loop.a);
    extend(block.b, loop.size, loop.b);
    if (with_out) extend(block.out, loop.size, loop.out);
  }
}

LanePattern pattern(const Loops& lanes, std::size_t Loop::*stride) {
  LanePattern result{1, lanes.empty() ? 0 : lanes.front().*stride};
  for (const Loop& loop : lanes) {
    if (loop.*stride != result.step * result.run) break;
    result.run *= loop.size;
  }
  return result;
}

template <class Test>
Loops extract(Loops& loops, Test test) {
  Loops chosen;
  std::copy_if(loops.begin(), loops.end(), std::back_inserter(chosen), test);
  loops.erase(std::remove_if(loops.begin(), loops.end(), test), loops.end());
  return chosen;
}

}  // namespace

Loops merge_axes(std::span<const Axis> a, std::span<const Axis> b, std::span<const Axis> out) {
  Loops loops;
  boost::container::small_vector<int, 32> variables;
  const auto add = [&](std::span<const Axis> shape, std::size_t Loop::*member) {
    std::size_t stride = 1;
    for (auto axis = shape.rbegin(); axis != shape.rend(); ++axis) {
      if (axis->size == 1) continue;
      const auto at = static_cast<std::size_t>(
          std::find(variables.begin(), variables.end(), axis->variable) - variables.begin());
      if (at == loops.size()) {
        variables.push_back(axis->variable);
        loops.push_back({static_cast<std::size_t>(axis->size), 0, 0, 0});
      }
      assert(loops[at].size == static_cast<std::size_t>(axis->size));
      loops[at].*member = stride;
      stride *= axis->size;
    }
  };
  add(out, &Loop::out);  // first, so that the loops are in the order of out's strides
  add(a, &Loop::a);
  add(b, &Loop::b);
  return loops;
}

Odometer::Odometer(std::span<const Loop> loops, std::size_t start) : loops_(loops) {
  assert(loops.size() <= std::size(digits_));
  for (std::size_t i = 0; i < loops.size(); ++i) {
    digits_[i] = start == 0 ? 0 : start % loops[i].size;
    start = start == 0 ? 0 : start / loops[i].size;
    offsets_.a += digits_[i] * loops[i].a;
    offsets_.b += digits_[i] * loops[i].b;
    offsets_.out += digits_[i] * loops[i].out;
  }
}

boost::container::small_vector<Portion, 1> portions_of(Loops loops) {
  constexpr std::size_t least_factor = max_terms / 4;
  boost::container::small_vector<Portion, 1> portions(1);
  portions[0].loops = std::move(loops);
  for (std::size_t axis = 0; axis < portions[0].loops.size(); ++axis) {
    const Loop loop = portions[0].loops[axis];
    if (loop.size <= (loop.out == 0 ? max_terms : max_columns) ||
        largest_factor(loop.size, max_terms) >= least_factor)
      continue;
    const std::size_t round = loop.size / max_terms * max_terms;
    for (std::size_t i = 0, count = portions.size(); i < count; ++i) {
      portions[i].loops[axis].size = round;
      Portion rest = portions[i];
      rest.loops[axis].size = loop.size - round;
      rest.start = {rest.start.a + round * loop.a, rest.start.b + round * loop.b,
                    rest.start.out + round * loop.out};
      rest.accumulates |= loop.out == 0;
      portions.push_back(std::move(rest));
    }
  }
  return portions;
}

void Tiling::plan(Loops loops) {
  extract(loops, [](const Loop& loop) { return loop.size == 1; });
  std::size_t a_entries = 1;
  std::size_t b_entries = 1;
  for (const Loop& loop : loops) {
    a_entries *= loop.a == 0 ? 1 : loop.size;
    b_entries *= loop.b == 0 ? 1 : loop.size;
  }
  const bool one_has_lanes = !loops.empty() && loops[0].out == 1 && loops[0].a * loops[0].b == 0;
  swapped = one_has_lanes ? loops[0].a == 0 : a_entries < b_entries;
  multiplications = 1;
  for (Loop& loop : loops) {
    if (swapped) std::swap(loop.a, loop.b);
    multiplications *= static_cast<double>(loop.size);
  }
  if (swapped) std::swap(a_entries, b_entries);

  // Short strides go innermost, so that cache lines of large tables are used whole.
  const auto nearest = [&](const Loop& loop) {
    const std::size_t in_a = loop.a == 0 ? SIZE_MAX : loop.a;
    const bool b_matters = loop.b != 0 && (b_entries > cached_entries || b_entries > a_entries);
    return b_matters ? std::min(in_a, loop.b) : in_a;
  };
  const auto by_stride = [&](const Loop& x, const Loop& y) {
    return std::tuple(nearest(x), x.b, x.out) < std::tuple(nearest(y), y.b, y.out);
  };

  Loops summed = extract(loops, [](const Loop& loop) { return loop.out == 0; });
  std::sort(summed.begin(), summed.end(), by_stride);
  fill(terms, take(summed, max_terms), false);
  more_terms.assign(summed.begin(), summed.end());

  // Stop before the first axis of b if that leaves enough lanes: b is then one number for all.
  std::size_t lane_limit = std::max(small_tile / terms.size(), min_lane_limit);
  std::size_t only_in_a = 1;
  for (auto loop = loops.begin(); loop != loops.end() && loop->b == 0; ++loop) {
    only_in_a *= loop->size;
  }
  if (only_in_a >= enough_lanes) lane_limit = std::min(lane_limit, only_in_a);
  // The lanes must lie side by side in `out`, where an axis that was cut leaves a gap.
  std::size_t side_by_side = 1;
  for (auto loop = loops.begin(); loop != loops.end() && loop->out == side_by_side; ++loop)
    side_by_side *= loop->size;
  lane_limit = std::min(lane_limit, side_by_side);
  // Of an axis that is taken in part, somewhat fewer lanes are faster if they are whole vectors.
  if (!loops.empty() && loops[0].size > lane_limit && loops[0].size % whole_vectors == 0 &&
      lane_limit >= whole_vectors) {
    const std::size_t whole =
        whole_vectors * largest_factor(loops[0].size / whole_vectors, lane_limit / whole_vectors);
    if (2 * whole > lane_limit) lane_limit = whole;
  }
  const Loops lane_loops = take(loops, lane_limit, side_by_side);
  fill(lanes, lane_loops, false);
  a_lanes = pattern(lane_loops, &Loop::a);
  b_lanes = pattern(lane_loops, &Loop::b);

  Loops only_in_b = extract(loops, [](const Loop& loop) { return loop.a == 0; });
  std::sort(only_in_b.begin(), only_in_b.end(), [](auto& x, auto& y) { return x.b < y.b; });
  fill(columns, take(only_in_b, max_columns), true);

  loops.insert(loops.end(), only_in_b.begin(), only_in_b.end());
  std::sort(loops.begin(), loops.end(), by_stride);
  tiles.assign(loops.begin(), loops.end());
  tile_count = 1;
  for (const Loop& loop : tiles) tile_count *= loop.size;
}

}  // namespace reckon
