// A table is a dense array with one binary exponent for all its entries. Where they lie too far
// apart for that, it holds their logarithms.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "model/factor_graph.hpp"
#include "system/buffer.hpp"

namespace reckon {

struct Axis {
  int variable = 0;
  int size = 1;
  bool operator==(const Axis&) const = default;
};

using Shape = std::vector<Axis>;  ///< The last axis changes fastest.

Shape shape_of(std::span<const int> variables, std::span<const int> sizes);
inline std::size_t entry_count(std::span<const Axis> shape) {
  std::size_t count = 1;
  for (const Axis& axis : shape) count *= axis.size;
  return count;
}
inline bool has_axis(std::span<const Axis> shape, int variable) {
  return std::ranges::any_of(shape, [&](const Axis& axis) { return axis.variable == variable; });
}
/// How far one step in `variable` moves in the table; 0 if it has no such axis.
std::size_t stride_in(std::span<const Axis> shape, int variable);

struct Scale {
  /// Largest entries are kept near 2^this: two can be multiplied, and most of the range is below.
  static constexpr int headroom = 440;

  std::int64_t exponent = 0;  ///< An entry stands for itself times 2^exponent.
  double peak = 1;            ///< No entry is larger. Unused with logarithms.
  bool logarithmic = false;
};

inline constexpr Scale plain_logs{.logarithmic = true};

struct TableView {
  std::span<const Axis> shape;
  const double* data = nullptr;
  Scale scale;
};

/// The number 1.
TableView unit_table();

/// Its logarithm.
TableView log_unit_table();

/// Turns logarithms into plain entries in place, unless their range is too wide.
Scale narrow(std::span<double> logs, std::int64_t exponent);

/// Writes the logarithms of the values that `entries` stand for.
void write_logs(std::span<const double> entries, Scale scale, double* out);

struct Table {
  Shape shape;
  Buffer<double> data;
  Scale scale;

  static Table from_logs(Shape shape, Buffer<double> logs);
  static Table from_factor(const LogFactor& factor, std::span<const int> sizes);
  /// The same, but it keeps the logarithms, as maxima need.
  static Table in_logs(const LogFactor& factor, std::span<const int> sizes);

  [[nodiscard]] TableView view() const { return {shape, data.data(), scale}; }
  [[nodiscard]] Buffer<double> logs() const;
  /// Each entry to a power, which may be negative. Zeros stay zero.
  [[nodiscard]] Table power(double exponent) const;
};

}  // namespace reckon
