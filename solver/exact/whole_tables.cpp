// Simplifying rounds every entry but 0 and 1. So only the pattern of zeros is simplified, and the
// tables with larger entries are then rewritten over the variables that it leaves.
#include "exact/whole_tables.hpp"

#include <algorithm>
#include <numeric>

#include "model/simplify.hpp"

namespace reckon {
namespace {

// The variable whose value decides this one's, and this one's value for each of those.
struct Source {
  int variable = 0;
  std::vector<int> value_for{};
};

FactorGraph pattern_of_zeros(FactorGraph graph) {
  for (LogFactor& factor : graph.factors) {
    for (double& entry : factor.logs) entry = entry == log_zero ? log_zero : 0;
  }
  return graph;
}

std::vector<Source> sources_of(const Model& model, const Simplified& simple,
                               const Evidence& evidence) {
  std::vector<Source> sources(simple.last_sizes.size());
  for (int v = 0; v < std::ssize(sources); ++v) sources[v].variable = v;
  for (const Factor& factor : model.factors()) {
    for (const int v : factor.scope) {  // one that is in no table may have millions of values
      sources[v].value_for.resize(simple.last_sizes[v]);
      std::iota(sources[v].value_for.begin(), sources[v].value_for.end(), 0);
    }
  }
  for (auto step = simple.steps.rbegin(); step != simple.steps.rend(); ++step) {
    Source source = sources[step->source];
    for (int& value : source.value_for) value = step->value_for[value];
    sources[step->variable] = std::move(source);
  }
  for (const auto [variable, value] : evidence) sources[variable].value_for = {value};
  return sources;
}

LogFactor rewritten(const Factor& factor, std::span<const Variable> variables,
                    std::span<const Source> sources, std::span<const int> sizes) {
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
  const std::vector<Source> sources = sources_of(model, simple, evidence);
  FactorGraph graph{simple.last_sizes, std::move(simple.graph.factors)};
  for (LogFactor& table : graph.factors) {
    for (int& v : table.scope) v = simple.kept[v];
    for (double& entry : table.logs) entry = entry == log_zero ? 0 : 1;
  }
  std::vector<Amount> constants;
  for (const Factor& factor : model.factors()) {
    if (std::ranges::max(factor.values) <= 1) continue;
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
