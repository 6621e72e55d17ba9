// Any product of two tables, with any axes summed, as a loop over small matrix products:
//
//   out[column][lane] = sum over terms of a[term][lane] * b[column][term] (and [lane], perhaps)
//
// Lanes are the fastest axes of `out`, and vectors run along them. Lists of offsets stand in for
// strides, so no table is ever transposed as a whole.
#pragma once

#include <boost/container/small_vector.hpp>

#include "exact/table.hpp"

namespace reckon {

/// One axis, with its stride in each table: 0 where the table lacks it.
struct Loop {
  std::size_t size, a, b, out;
};

using Loops = boost::container::small_vector<Loop, 32>;

/// Every axis of more than one value, those of `out` first and by their strides there.
Loops merge_axes(std::span<const Axis> a, std::span<const Axis> b, std::span<const Axis> out);

/// Some axes, as the offset in each table of each of their assignments.
struct Block {
  std::vector<std::size_t> a, b, out;
  [[nodiscard]] std::size_t size() const { return a.size(); }
};

struct Offsets {
  std::size_t a = 0, b = 0, out = 0;
};

/// Steps through the assignments of some loops, the first loop fastest.
class Odometer {
 public:
  Odometer(std::span<const Loop> loops, std::size_t start);
  [[nodiscard]] const Offsets& offsets() const { return offsets_; }

  /// Returns false on passing the end, and is then back at the first assignment.
  bool advance() {
    for (std::size_t i = 0; i < loops_.size(); ++i) {
      const Loop& loop = loops_[i];
      const bool carries = ++digits_[i] == loop.size;
      const std::size_t step = carries ? 1 - loop.size : 1;  // wraps around, as it should
      offsets_ = {offsets_.a + step * loop.a, offsets_.b + step * loop.b,
                  offsets_.out + step * loop.out};
      if (!carries) return true;
      digits_[i] = 0;
    }
    return false;
  }

 private:
  std::span<const Loop> loops_;
  std::size_t digits_[64];  // NOLINT(modernize-avoid-c-arrays): only those in use are set
  Offsets offsets_;
};

/// How a table's entries lie along the lanes: runs of `run` entries, `step` apart within a run.
struct LanePattern {
  std::size_t run = 1, step = 0;
};

/// Some of a product's terms or results.
struct Portion {  // NOLINT(bugprone-exception-escape): moving few loops allocates nothing
  Loops loops;
  Offsets start{};
  bool accumulates = false;  ///< Whether an earlier portion has written the same results.
};

/// Tiles divide each axis evenly. So a long axis with no large factor is cut in two: a round number
/// of values, and the rest. Most products are one portion.
boost::container::small_vector<Portion, 1> portions_of(Loops loops);

struct Tiling {
  /// So many lanes along which b is constant are faster than more along which it varies.
  static constexpr std::size_t enough_lanes = 16;

  /// Reuses this object's storage.
  void plan(Loops loops);

  bool swapped = false;  ///< Whether the caller's b plays the part of a.
  Block lanes, terms, columns;
  LanePattern a_lanes, b_lanes;
  std::vector<Loop> tiles;       ///< The other axes of `out`.
  std::vector<Loop> more_terms;  ///< The other summed axes.
  std::size_t tile_count = 1;
  double multiplications = 0;
};

}  // namespace reckon
