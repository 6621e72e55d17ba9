#include "support/models.hpp"

#include <hwy/targets.h>

#include <algorithm>

#include "model/simplify.hpp"

namespace reckon::testing {
namespace {

Factor random_factor(const Model& model, const Recipe& recipe, Random& random) {
  Factor factor;
  const int count = random.below(12) == 0 ? 0 : 1 + random.below(recipe.largest_scope);
  std::size_t entries = 1;
  for (int i = 0; i < count; ++i) {
    const int v = random.below(recipe.variables);
    if (std::ranges::count(factor.scope, v) > 0) continue;
    factor.scope.push_back(v);
    entries *= model.variables()[v].size;
  }
  const bool logical = recipe.logical && random.below(8) > 0;
  const std::size_t last = factor.scope.empty() ? 1 : model.variables()[factor.scope.back()].size;
  const int kind = random.below(10);
  for (std::size_t i = 0; i < entries; ++i) {
    double entry = logical ? 1 : std::pow(10.0, recipe.log10_range * (2 * random.uniform() - 1));
    if (entries > 2 && random.uniform() < recipe.zero_share) entry = 0;
    if (kind == 0 && i % last > 0) entry = factor.values[i - 1] * 0.5;  // an independent axis
    if (kind == 1 && recipe.zero_share > 0 && (i / last + 1) % last != i % last)
      entry = 0;  // a function
    factor.values.push_back(entry);
  }
  return factor;
}

template <class Entries>
double entry_at(std::span<const int> scope, const Entries& entries, std::span<const int> sizes,
                const std::vector<int>& values) {
  std::size_t index = 0;
  for (const int v : scope) index = index * sizes[v] + values[v];
  return entries[index];
}

Truth enumerate(std::span<const int> sizes,
                const std::function<double(const std::vector<int>&)>& weigh) {
  Truth truth{log_zero, {}};
  for (const int size : sizes) truth.marginals.emplace_back(size, log_zero);
  for_assignments(sizes, [&](const std::vector<int>& values) {
    const double log = weigh(values);
    truth.log_z = log_add(truth.log_z, log);
    for (std::size_t v = 0; v < values.size(); ++v) {
      truth.marginals[v][values[v]] = log_add(truth.marginals[v][values[v]], log);
    }
  });
  if (truth.log_z == log_zero) return {log_zero, {}};
  for (std::vector<double>& marginal : truth.marginals) {
    for (double& x : marginal) x = std::exp(x - truth.log_z);
  }
  return truth;
}

}  // namespace

Problem random_problem(std::uint64_t seed, Recipe recipe) {
  Random random(seed, 0);
  Problem problem;
  for (int v = 0; v < recipe.variables; ++v) {
    const int size = random.below(12) == 0 ? 1 : 2 + random.below(recipe.largest_size - 1);
    problem.model.add_variable({size});
    if (random.below(10) == 0) problem.evidence.push_back({v, random.below(size)});
  }
  const int factors = recipe.factors / 2 + random.below(recipe.factors / 2 + 1);
  for (int i = 0; i < factors; ++i)
    problem.model.add_factor(random_factor(problem.model, recipe, random));
  return problem;
}

Model pairwise_model(int variables, const std::vector<std::pair<int, int>>& edges, double strength,
                     std::uint64_t seed) {
  Random random(seed, 0);
  Model model;
  for (int v = 0; v < variables; ++v) model.add_variable({2});
  for (const auto& [a, b] : edges) {
    std::vector<double> values(4);
    for (double& x : values) x = std::exp(strength * (2 * random.uniform() - 1));
    model.add_factor({{a, b}, values});
  }
  return model;
}

std::vector<std::pair<int, int>> grid_edges(int rows, int columns) {
  std::vector<std::pair<int, int>> edges;
  for (int v = 0; v < rows * columns; ++v) {
    if (v % columns > 0) edges.emplace_back(v - 1, v);
    if (v >= columns) edges.emplace_back(v - columns, v);
  }
  return edges;
}

Model spin_glass(int rows, int columns, double strength, std::uint64_t seed) {
  return pairwise_model(rows * columns, grid_edges(rows, columns), strength, seed);
}

Model colourings(int nodes, const std::vector<std::pair<int, int>>& edges, int colours) {
  Model model;
  for (int v = 0; v < nodes; ++v) model.add_variable({colours});
  std::vector<double> different(static_cast<std::size_t>(colours) * colours, 1);
  for (int colour = 0; colour < colours; ++colour) different[colour * (colours + 1L)] = 0;
  for (const auto& [a, b] : edges) model.add_factor({{a, b}, different});
  return model;
}

void for_assignments(std::span<const int> sizes,
                     const std::function<void(const std::vector<int>&)>& visit) {
  std::vector<int> values(sizes.size(), 0);
  for (std::size_t v = 0;;) {
    visit(values);
    for (v = 0; v < sizes.size() && ++values[v] == sizes[v]; ++v) values[v] = 0;
    if (v == sizes.size()) return;
  }
}

double log_weight(const FactorGraph& graph, const std::vector<int>& values) {
  double log = graph.log_constant;
  for (const LogFactor& factor : graph.factors)
    log += entry_at(factor.scope, factor.logs, graph.sizes, values);
  return log;
}

std::function<double(const std::vector<int>&)> log_weights_of(const Problem& problem) {
  return [&problem, sizes = sizes_of(problem.model)](const std::vector<int>& values) {
    for (const auto& [variable, value] : problem.evidence) {
      if (values[variable] != value) return log_zero;
    }
    double log = 0;
    for (const Factor& factor : problem.model.factors())
      log += std::log(entry_at(factor.scope, factor.values, sizes, values));
    return log;
  };
}

std::vector<int> sizes_of(const Model& model) {
  std::vector<int> sizes(model.variables().size());
  std::ranges::transform(model.variables(), sizes.begin(), &Variable::size);
  return sizes;
}

Truth brute_force(const Problem& problem) {
  return enumerate(sizes_of(problem.model), log_weights_of(problem));
}

Truth brute_force(const FactorGraph& graph) {
  return enumerate(graph.sizes,
                   [&](const std::vector<int>& values) { return log_weight(graph, values); });
}

FactorGraph pruned_graph(const Problem& problem) {
  return simplify(apply_evidence(problem.model, problem.evidence), Simplification::prune).graph;
}

bool same_log(double a, double b) {
  return a == b || (std::isfinite(a - b) && std::abs(a - b) < 1e-11 + 1e-13 * std::abs(a));
}

double largest_difference(const Marginals& a, const Marginals& b) {
  if (a.size() != b.size()) return infinity;
  double largest = 0;
  for (std::size_t v = 0; v < a.size(); ++v) {
    if (a[v].size() != b[v].size()) return infinity;
    for (std::size_t x = 0; x < a[v].size(); ++x) {
      if (std::isnan(a[v][x] - b[v][x])) return infinity;
      largest = std::max(largest, std::abs(a[v][x] - b[v][x]));
    }
  }
  return largest;
}

void on_each_target(const std::function<void()>& test) {
  struct Restore {
    ~Restore() { hwy::SetSupportedTargetsForTest(0); }
  } const restore;
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    test();
  }
}

}  // namespace reckon::testing
