#include "optimize/recombine.hpp"

#include <algorithm>
#include <cassert>
#include <map>

#include "core/disjoint_sets.hpp"
#include "model/simplify.hpp"
#include "optimize/maximise.hpp"
#include "structure/narrow_remainder.hpp"

namespace reckon {
namespace {

struct Blocks {
  static constexpr int none = -1;
  int count = 0;
  std::vector<int> of_variable;
  std::vector<int> changed;  // each variable's value if its block changes
};

// A binary variable on which all agree can still flip with its block. Where a model hardly minds
// the flip of a whole region, agreeing on it means as little as differing.
Blocks find_blocks(const FactorGraph& graph, std::span<const std::vector<int>> others,
                   std::span<const int> best) {
  const int n = graph.variable_count();
  Blocks blocks{0, std::vector<int>(n, Blocks::none), {best.begin(), best.end()}};
  std::vector<std::uint32_t> differs_in(n, 0);
  for (std::size_t i = 0; i < others.size(); ++i) {
    for (int v = 0; v < n; ++v) {
      if (others[i][v] == best[v]) continue;
      differs_in[v] |= 1U << i;
      blocks.changed[v] = others[i][v];
    }
  }
  for (int v = 0; v < n; ++v) {
    if (graph.sizes[v] == 2) blocks.changed[v] = 1 - best[v];
  }
  const auto can_change = [&](int v) { return blocks.changed[v] != best[v]; };
  DisjointSets<int> sets(n);
  for (const LogFactor& factor : graph.factors) {
    for (auto v = factor.scope.begin(); v != factor.scope.end(); ++v) {
      const auto alike = std::find_if(factor.scope.begin(), v, [&](int u) {
        return differs_in[u] == differs_in[*v] && can_change(u) && can_change(*v);
      });
      if (alike != v) sets.unite(*alike, *v);
    }
  }
  for (int v = 0; v < n; ++v) {
    if (!can_change(v)) continue;
    const int root = sets.find(v);
    blocks.of_variable[v] = root == v ? blocks.count++ : blocks.of_variable[root];
  }
  return blocks;
}

// A binary variable for each block, which is 1 if the block changes.
FactorGraph graph_of(const Blocks& blocks, const FactorGraph& graph, std::span<const int> best) {
  std::map<Scope, std::vector<double>> tables;
  Scope scope;
  for (const LogFactor& factor : graph.factors) {
    scope.clear();
    for (const int v : factor.scope) {
      const int block = blocks.of_variable[v];
      if (block != Blocks::none && std::ranges::find(scope, block) == scope.end())
        scope.push_back(block);
    }
    if (scope.empty()) continue;
    std::ranges::sort(scope);
    std::vector<double>& logs = tables[scope];
    logs.resize(std::size_t{1} << scope.size());
    for (std::size_t choice = 0; choice < logs.size(); ++choice) {
      std::size_t entry = 0;
      for (const int v : factor.scope) {
        const auto axis = std::ranges::find(scope, blocks.of_variable[v]);
        const bool changes = axis != scope.end() && (choice >> (scope.end() - axis - 1) & 1) != 0;
        entry = entry * graph.sizes[v] + (changes ? blocks.changed[v] : best[v]);
      }
      logs[choice] += factor.logs[entry];
    }
  }
  FactorGraph small{std::vector<int>(blocks.count, 2), {}, 0, std::vector(blocks.count, true)};
  for (auto& [variables, logs] : tables) small.factors.push_back({variables, std::move(logs)});
  return small;
}

// Improves `changes`, and returns the work done.
double choose_changes(const FactorGraph& small, std::span<int> changes, Random& random,
                      const Deadline& deadline) {
  constexpr double bucket_entries = 2048;  // larger ones hold fewer blocks, and take longer
  constexpr double work_per_block = 6e4;   // as measured
  std::vector<double> prices(changes.size());
  for (double& price : prices) price = 1 + random.uniform();
  const auto [in_cutset, position] =
      narrow_remainder(small, PrimalGraph(small), bucket_entries, prices, random, deadline);
  if (!small.factors.empty())
    maximise_remainder(small, remainder_plan(small, position, in_cutset), changes, deadline);
  return work_per_block * small.variable_count();
}

void make_changes(const Blocks& blocks, std::span<const int> changes, std::span<int> best) {
  for (std::size_t v = 0; v < best.size(); ++v) {
    const int block = blocks.of_variable[v];
    if (block != Blocks::none && changes[block] == 1) best[v] = blocks.changed[v];
  }
}

constexpr double work_per_recombined_factor = 1200;  // as measured

}  // namespace

double recombine(const FactorGraph& graph, std::span<const std::vector<int>> others,
                 std::span<int> best, Random& random, const Deadline& deadline) {
  assert(others.size() <= 32);
  const Blocks blocks = find_blocks(graph, others, best);
  std::vector<int> changes(blocks.count, 0);
  const double work = choose_changes(graph_of(blocks, graph, best), changes, random, deadline);
  make_changes(blocks, changes, best);
  return work + work_per_recombined_factor * static_cast<double>(graph.factors.size());
}

// With two values left for each variable, many factors fall apart, so simplifying pays.
double cross(const FactorGraph& graph, std::span<const int> other, std::span<int> best,
             Random& random, const Deadline& deadline) {
  constexpr double work_per_simplified_factor = 8e3;  // as measured
  Blocks blocks{0, std::vector<int>(best.size(), Blocks::none), {other.begin(), other.end()}};
  for (std::size_t v = 0; v < best.size(); ++v) {
    if (other[v] != best[v]) blocks.of_variable[v] = blocks.count++;
  }
  FactorGraph small = graph_of(blocks, graph, best);
  double work = work_per_recombined_factor * static_cast<double>(graph.factors.size()) +
                work_per_simplified_factor * static_cast<double>(small.factors.size());
  const Simplified simple = simplify(std::move(small), Simplification::drawable, deadline);
  std::vector<int> changes = simple.restrict(std::vector(blocks.count, 0));
  work += choose_changes(simple.graph, changes, random, deadline);
  make_changes(blocks, simple.extend(changes), best);
  return work;
}

}  // namespace reckon
