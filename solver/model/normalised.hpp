// What makes a model a Bayesian network.
#pragma once

#include <string_view>

#include "model/factors.hpp"

namespace reckon {

/// For each factor of the tables, in turn, the place in its scope of the variable whose law it is.
/// Throws UsageError, which starts with `purpose`, unless the model is a Bayesian network up to the
/// rounding of typed numbers.
std::vector<int> child_axes(const Model& model, std::string_view purpose);

/// The entries that differ only in the child's value.
struct TableRow {
  std::size_t first, stride, size;
  std::size_t operator[](std::size_t value) const { return first + value * stride; }
};

/// Each row along an axis. The values may be those of several stacked factors.
template <class Visit>
void for_rows(const FactorView& factor, int axis, std::span<const Variable> variables,
              Visit visit) {
  TableRow row{0, 1, static_cast<std::size_t>(variables[factor.scope[axis]].size)};
  for (const int v : factor.scope.subspan(axis + 1)) row.stride *= variables[v].size;
  for (std::size_t start = 0; start < factor.values.size(); start += row.stride * row.size) {
    for (row.first = start; row.first < start + row.stride; ++row.first) visit(row);
  }
}

/// Whether it is a Bayesian network, so that Z is 1 up to a file's rounding.
bool is_normalised(const Model& model);

}  // namespace reckon
