// The one table operation: multiply two tables and sum out some variables, in one pass.
#pragma once

#include "exact/tiling.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// Writes the product of a and b, summed over every variable that `shape` lacks. No weight is
/// lost: if any operation underflows, the step is redone in logarithms. Large steps use the
/// caller's threads, and give the same digits on any number.
Scale contract(const TableView& a, const TableView& b, std::span<const Axis> shape, double* out,
               const Deadline& deadline);

Table contract(const TableView& a, const TableView& b, Shape shape, const Deadline& deadline);

/// The same with the maximum in place of the sum, for tables of logarithms. These need no scaling,
/// and an addition and a maximum can run side by side where a product and a maximum cannot. With
/// `log_unit_table()` for b, a may hold plain entries too.
Scale contract_max(const TableView& a, const TableView& b, std::span<const Axis> shape, double* out,
                   const Deadline& deadline);

Table contract_max(const TableView& a, const TableView& b, Shape shape, const Deadline& deadline);

/// Appends the axes of a and b that `is_kept`, in the order that is fastest to write.
template <class IsKept>
void add_fastest_axes(std::span<const Axis> a, std::span<const Axis> b, IsKept is_kept,
                      Shape& shape) {
  if (entry_count(a) < entry_count(b)) std::swap(a, b);
  std::size_t only_in_a = 1;
  for (const Axis& axis : a) {
    if (!has_axis(b, axis.variable) && is_kept(axis.variable)) only_in_a *= axis.size;
  }
  const auto append = [&](std::span<const Axis> from, auto is_next) {
    for (const Axis& axis : from) {
      if (is_next(axis.variable) && is_kept(axis.variable)) shape.push_back(axis);
    }
  };
  // With shared axes outermost, each of their assignments is a plain matrix product.
  const bool shared_first = only_in_a >= Tiling::enough_lanes;
  if (shared_first) append(a, [&](int v) { return has_axis(b, v); });
  append(b, [&](int v) { return !has_axis(a, v); });
  append(a, [&](int v) { return !shared_first || !has_axis(b, v); });
}

/// Those that are in `kept`, which ascends.
Shape fastest_shape(std::span<const Axis> a, std::span<const Axis> b, std::span<const int> kept);

}  // namespace reckon
