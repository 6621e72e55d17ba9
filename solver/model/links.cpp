#include "model/links.hpp"

#include <algorithm>

#include "model/factor_graph.hpp"
#include "reckon/errors.hpp"

namespace reckon {
namespace {

bool is_hard(const Factor& factor) {
  return std::ranges::all_of(factor.values, [](double x) { return x == 0 || x == 1; });
}

// In place of the logarithms of factor_algebra, which would not keep the file's digits.
Factor summed_over(int link, std::span<const Factor> factors, std::vector<int> scope,
                   std::span<const int> sizes) {
  std::vector<std::vector<std::size_t>> offsets;
  for (const Factor& factor : factors) offsets.push_back(offsets_in(factor.scope, scope, sizes));
  std::vector<double> values(offsets[0].size());
  for (int x = 0; x < sizes[link]; ++x) {
    std::vector<double> products(values.size(), 1);
    for (std::size_t k = 0; k < factors.size(); ++k) {
      const double* slice = &factors[k].values[x * stride_of(link, factors[k].scope, sizes)];
      for (std::size_t i = 0; i < values.size(); ++i) products[i] *= slice[offsets[k][i]];
    }
    std::ranges::transform(values, products, values.begin(), std::plus());
  }
  return {std::move(scope), std::move(values)};
}

}  // namespace

std::optional<Model> without_random_links(const Model& model, std::string_view remedy) {
  constexpr double most_entries = 1 << 24;
  if (!model.has_auxiliary()) return std::nullopt;
  std::vector<Factor> factors(model.factors().begin(), model.factors().end());
  const std::span<const int> sizes = model.sizes();
  std::vector<std::vector<std::size_t>> holders(sizes.size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    for (const int v : factors[i].scope) holders[v].push_back(i);
  }
  std::vector<Variable> kept;
  std::vector<int> renamed;
  for (int v = 0; v < std::ssize(sizes); ++v) {
    renamed.push_back(static_cast<int>(kept.size()));
    const auto has_chances = [&](std::size_t i) { return !is_hard(factors[i]); };
    if (!model.variables()[v].auxiliary || std::ranges::none_of(holders[v], has_chances)) {
      kept.push_back(model.variables()[v]);
      continue;
    }
    std::vector<Factor> joined;
    std::vector<int> scope;
    for (const std::size_t i : holders[v]) {
      if (!factors[i].values.empty()) joined.push_back(std::exchange(factors[i], {}));
    }
    for (const Factor& factor : joined) {
      std::ranges::copy_if(factor.scope, std::back_inserter(scope), [&](int other) {
        return other != v && std::ranges::count(scope, other) == 0;
      });
    }
    if (assignment_count(scope, sizes) > most_entries)
      throw UsageError("a noisy-MAX node is too large for one table" + std::string(remedy));
    for (const int other : scope) holders[other].push_back(factors.size());
    factors.push_back(summed_over(v, joined, std::move(scope), sizes));
  }
  if (kept.size() == sizes.size()) return std::nullopt;
  std::erase_if(factors, [](const Factor& factor) { return factor.values.empty(); });
  for (Factor& factor : factors) {
    for (int& v : factor.scope) v = renamed[v];
  }
  return Model(std::move(kept), std::move(factors));
}

}  // namespace reckon
