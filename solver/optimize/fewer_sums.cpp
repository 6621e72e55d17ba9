#include "optimize/fewer_sums.hpp"

#include <algorithm>
#include <numeric>

#include "exact/conditioned_sum.hpp"
#include "model/factor_algebra.hpp"
#include "structure/min_fill.hpp"

namespace reckon {
namespace {

struct Island {
  std::vector<const LogFactor*> factors;
  TensorNetwork network;
};

std::optional<LogFactor> table_of(const Island& island, const FactorGraph& graph,
                                  std::span<const int> position, double most_entries,
                                  const Deadline& deadline) {
  constexpr double most_work = 2e8;
  LogFactor table;
  for (const LogFactor* factor : island.factors) {
    std::ranges::copy_if(factor->scope, std::back_inserter(table.scope),
                         [&](int v) { return graph.maximised[v]; });
  }
  std::ranges::sort(table.scope);
  table.scope.erase(std::unique(table.scope.begin(), table.scope.end()), table.scope.end());
  const double entries = assignment_count(table.scope, graph.sizes);
  if (entries > most_entries) return std::nullopt;
  const JoinTree tree = bucket_elimination(island.network, position);
  const TreeCost cost = schedule(island.network, tree, node_scopes(island.network, tree)).cost;
  const double arithmetic = cost.work - cost_per_join * static_cast<double>(tree.joins.size());
  constexpr double peak_per_entry = 16;
  if (entries * arithmetic > most_work ||
      entries * cost.peak_entries > peak_per_entry * most_entries)
    return std::nullopt;

  const ConditionedSum sum(island.factors, island.network, tree, deadline);
  const auto locate = [&](int leaf, std::span<std::uint64_t> starts) {
    const Shape& shape = sum.leaves()[leaf].table.shape;
    std::vector<std::size_t> offsets{0};
    for (const int v : table.scope) append_axis(offsets, graph.sizes[v], stride_in(shape, v));
    std::ranges::copy(offsets, starts.begin());
  };
  table.logs.resize(static_cast<std::size_t>(entries));
  Buffer<double> arena;
  sum.evaluate(locate, table.logs, arena, deadline);
  return table;
}

}  // namespace

SummedPart::SummedPart(const FactorGraph& graph) : scopes{graph.sizes, {}} {
  for (const LogFactor& factor : graph.factors) {
    Scope scope = factor.scope;
    std::erase_if(scope, [&](int v) { return graph.is_maximised(v); });
    (scope.empty() ? other_factors : factors).push_back(&factor);
    if (!scope.empty()) scopes.factors.push_back({std::move(scope), {}});
  }
}

void maximise_determined(FactorGraph& graph) {
  if (!graph.has_sums()) return;
  const std::vector<std::vector<int>> factors_of = factors_by_variable(graph);
  std::vector<int> unchecked(graph.factors.size());
  std::iota(unchecked.begin(), unchecked.end(), 0);
  const auto is_summed = [&](int v) { return !graph.maximised[v]; };
  while (!unchecked.empty()) {
    const LogFactor& factor = graph.factors[unchecked.back()];
    unchecked.pop_back();
    if (std::ranges::count_if(factor.scope, is_summed) != 1) continue;
    const int v = *std::ranges::find_if(factor.scope, is_summed);
    if (!determines(factor, v, graph.sizes)) continue;
    graph.maximised[v] = true;
    unchecked.insert(unchecked.end(), factors_of[v].begin(), factors_of[v].end());
  }
}

void sum_out_islands(FactorGraph& graph, double bytes, const Deadline& deadline) {
  constexpr double largest_table = 0x1p16;  // a larger one slows local search more than a sum does
  constexpr double copies = 32;             // of the new tables, in all the engines
  if (!graph.has_sums()) return;
  const SummedPart summed(graph);
  const PrimalGraph primal(summed.scopes);
  const Components components = primal.components();
  std::vector<Island> islands(components.count, {{}, {{}, graph.sizes}});
  for (std::size_t i = 0; i < summed.factors.size(); ++i) {
    const Scope& scope = summed.scopes.factors[i].scope;
    Island& island = islands[components.of_variable[scope.front()]];
    island.factors.push_back(summed.factors[i]);
    island.network.scopes.push_back(scope);
  }
  Random random(0, 0);
  const std::vector<int> position = positions_in(min_fill_order(primal, random, deadline));

  double entries_left = bytes / sizeof(double) / copies;
  std::vector<LogFactor> tables;
  std::vector<bool> is_summed_out(islands.size(), false);
  for (std::size_t i = 0; i < islands.size(); ++i) {
    if (islands[i].factors.empty()) continue;
    deadline.check();
    auto table =
        table_of(islands[i], graph, position, std::min(largest_table, entries_left), deadline);
    if (!table) continue;
    is_summed_out[i] = true;
    entries_left -= static_cast<double>(table->logs.size());
    tables.push_back(std::move(*table));
  }
  const auto is_gone = [&](int v) -> bool { return is_summed_out[components.of_variable[v]]; };
  std::erase_if(graph.factors, [&](const LogFactor& factor) {
    return std::ranges::any_of(factor.scope, is_gone);
  });
  std::ranges::move(tables, std::back_inserter(graph.factors));
  for (int v = 0; v < graph.variable_count(); ++v) {
    if (is_gone(v)) graph.sizes[v] = 1;
  }
}

}  // namespace reckon
