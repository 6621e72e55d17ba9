#include "model/normalised.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"

namespace reckon {
namespace {

// A variable that is in one factor only is that factor's child, and both can then be set aside.
std::optional<std::vector<int>> axes_by_scopes(const Model& model) {
  const std::size_t count = model.variables().size();
  if (!model.clauses().empty() || factor_sizes(model).count != count) return std::nullopt;
  std::vector<std::span<const int>> scopes;
  // Where a variable is in one factor, the XOR of its factors' indices is that one.
  std::vector<std::size_t> uses(count);
  std::vector<std::size_t> owner(count);
  for_table_factors(model, [&](const FactorView& factor) {
    for (const int v : factor.scope) {
      ++uses[v];
      owner[v] ^= scopes.size();
    }
    scopes.push_back(factor.scope);
  });
  std::vector<int> leaves;
  for (int v = 0; v < std::ssize(uses); ++v) {
    if (uses[v] == 1) leaves.push_back(v);
  }
  std::vector<int> axes(count);
  for (std::size_t next = 0; next < leaves.size(); ++next) {
    const int leaf = leaves[next];
    if (uses[leaf] != 1) return std::nullopt;
    const std::size_t f = owner[leaf];
    axes[f] = static_cast<int>(std::ranges::find(scopes[f], leaf) - scopes[f].begin());
    for (const int v : scopes[f]) {
      owner[v] ^= f;
      if (--uses[v] == 1) leaves.push_back(v);
    }
  }
  return leaves.size() == count ? std::optional(axes) : std::nullopt;
}

Fault sum_fault(const Model& model, std::span<const int> axes, double tolerance) {
  Fault fault;
  auto axis = axes.begin();
  for_table_factors(model, [&](const FactorView& factor) {
    if (fault) return;
    for_rows(factor, *axis, model.variables(), [&](const TableRow& row) {
      double sum = 0;
      for (std::size_t x = 0; x < row.size; ++x) sum += factor.at(row[x]);
      if (fault || std::abs(sum - 1) <= tolerance) return;
      fault = fmt::format("a row of the table of {} sums to {:.6g}, and not to 1",
                          quote(name_or_index(model, factor.scope[*axis])), sum);
    });
    ++axis;
  });
  return fault;
}

}  // namespace

std::vector<int> child_axes(const Model& model, std::string_view purpose) {
  constexpr double tolerance = 0.02;  // of two digits
  const std::optional<std::vector<int>> axes = axes_by_scopes(model);
  const Fault fault = axes ? sum_fault(model, *axes, tolerance)
                           : "its factors are not one for each variable, given parents that form "
                             "no cycle";
  if (!fault) return axes.value();
  throw UsageError(
      fmt::format("{} needs a Bayesian network, and this model is none: {}", purpose, *fault));
}

bool is_normalised(const Model& model) {
  constexpr double tolerance = 1e-5;  // a file's rounded digits against an error in Z
  const std::optional<std::vector<int>> axes = axes_by_scopes(model);
  return axes && !axes->empty() && !sum_fault(model, *axes, tolerance);
}

}  // namespace reckon
