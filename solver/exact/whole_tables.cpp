// Simplifying rounds every entry but 0 and 1. So only the pattern of zeros is simplified, and the
// tables with larger entries are then rewritten over the variables that it leaves.
#include "exact/whole_tables.hpp"

#include <algorithm>

#include "model/simplify.hpp"

namespace reckon {
namespace {

FactorGraph pattern_of_zeros(FactorGraph graph) {
  for (LogFactor& factor : graph.factors) {
    for (double& entry : factor.logs) entry = entry == log_zero ? log_zero : 0;
  }
  return graph;
}

LogFactor rewritten(const FactorView& factor, std::span<const Variable> variables,
                    std::span<const Simplified::Source> sources, std::span<const int> sizes) {
  LogFactor table;
  for (const int v : factor.scope) {
    if (sources[v].value_for.size() > 1) table.scope.push_back(sources[v].variable);
  }
  table.scope = joint_scope({&table, 1});
  std::vector<std::size_t> offsets(static_cast<std::size_t>(assignment_count(table.scope, sizes)));
  for (const int v : factor.scope) {
    const auto& [source, value_for] = sources[v];
    const std::size_t stride = std::max<std::size_t>(stride_of(source, table.scope, sizes), 1);
    for (std::size_t i = 0; i < offsets.size(); ++i)
      offsets[i] = offsets[i] * variables[v].size + value_for[i / stride % value_for.size()];
  }
  for (const std::size_t offset : offsets) table.logs.push_back(factor.values[offset]);
  return table;
}

}  // namespace

WholeTables whole_tables(const Model& model, const Evidence& evidence, const Deadline& deadline) {
  Simplified simple = simplify(pattern_of_zeros(apply_evidence(model, evidence, deadline)),
                               Simplification::reversible, deadline);
  if (simple.graph.log_constant == log_zero) return {};
  // One that is in no table may have millions of values.
  std::vector<bool> is_weighed(simple.last_sizes.size(), false);
  std::vector<FactorView> weighing;
  for_table_factors(model, [&](const FactorView& factor) {
    if (std::ranges::max(factor.values) <= 1) return;
    weighing.push_back(factor);
    for (const int v : factor.scope) is_weighed[v] = true;
  });
  std::vector<Simplified::Source> sources = simple.sources(is_weighed);
  for (const auto [variable, value] : evidence) sources[variable].value_for = {value};
  FactorGraph graph{simple.last_sizes, std::move(simple.graph.factors)};
  for (LogFactor& table : graph.factors) {
    for (int& v : table.scope) v = simple.kept[v];
    for (double& entry : table.logs) entry = entry == log_zero ? 0 : 1;
  }
  std::vector<Amount> constants;
  for (const FactorView& factor : weighing) {
    deadline.check();
    LogFactor table = rewritten(factor, model.variables(), sources, graph.sizes);
    table.scope.empty() ? void(constants.emplace_back(table.logs[0]))
                        : graph.factors.push_back(std::move(table));
  }
  std::vector<int> is_unused(graph.sizes.size(), 1);
  for (const int v : joint_scope(graph.factors)) is_unused[v] = 0;
  for (int v = 0; v < graph.variable_count(); ++v) {
    if (is_unused[v] != 0 && sources[v].variable == v) constants.emplace_back(graph.sizes[v]);
  }
  return {std::move(split_graph(std::move(graph), is_unused, 2)[0]),
          product_of(std::move(constants))};
}

}  // namespace reckon
