// The one table operation: multiply two tables and sum out some variables, in one pass.
#pragma once

#include "exact/table.hpp"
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

/// The axes of a and b that are in `kept` (ascending), in the order that is fastest to write.
Shape fastest_shape(std::span<const Axis> a, std::span<const Axis> b, std::span<const int> kept);

}  // namespace reckon
