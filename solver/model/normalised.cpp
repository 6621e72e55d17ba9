#include "model/normalised.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace reckon {
namespace {

bool sums_to_one(const Factor& factor, int variable, std::span<const Variable> variables) {
  constexpr double tolerance = 1e-5;  // a file's rounded digits against an error in Z
  assert(std::ranges::find(factor.scope, variable) != factor.scope.end());
  std::size_t stride = 1;
  for (auto v = factor.scope.rbegin(); *v != variable; ++v) stride *= variables[*v].size;
  const std::size_t block = stride * variables[variable].size;
  for (std::size_t start = 0; start < factor.values.size(); start += block) {
    for (std::size_t first = start; first < start + stride; ++first) {
      double sum = 0;
      for (std::size_t i = first; i < start + block; i += stride) sum += factor.values[i];
      if (std::abs(sum - 1) > tolerance) return false;
    }
  }
  return true;
}

}  // namespace

bool is_normalised(const Model& model) {
  const std::span<const Factor> factors = model.tables();
  if (factors.empty() || !model.clauses().empty() || factors.size() != model.variables().size())
    return false;
  // Where a variable is in one factor, the XOR of its factors' indices is that one.
  std::vector<std::size_t> uses(factors.size());
  std::vector<std::size_t> owner(factors.size());
  for (std::size_t f = 0; f < factors.size(); ++f) {
    for (const int v : factors[f].scope) {
      ++uses[v];
      owner[v] ^= f;
    }
  }
  std::vector<int> leaves;
  for (int v = 0; v < std::ssize(uses); ++v) {
    if (uses[v] == 1) leaves.push_back(v);
  }
  for (std::size_t next = 0; next < leaves.size(); ++next) {
    const int leaf = leaves[next];
    const std::size_t f = owner[leaf];
    if (uses[leaf] != 1 || !sums_to_one(factors[f], leaf, model.variables())) return false;
    for (const int v : factors[f].scope) {
      owner[v] ^= f;
      if (--uses[v] == 1) leaves.push_back(v);
    }
  }
  return leaves.size() == factors.size();
}

}  // namespace reckon
