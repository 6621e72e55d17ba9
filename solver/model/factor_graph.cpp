#include "model/factor_graph.hpp"

#include <algorithm>
#include <cassert>

#include "core/log_math.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"

namespace reckon {
namespace {

// A variable with only one value left has that of `value_of`.
LogFactor slice_of(const FactorView& factor, std::span<const int> sizes, std::span<const int> left,
                   std::span<const int> value_of) {
  LogFactor slice;
  std::size_t start = 0;
  for (const int variable : factor.scope) {
    start = start * sizes[variable] + value_of[variable];
    if (left[variable] > 1) slice.scope.push_back(variable);
  }
  std::ranges::sort(slice.scope);
  slice.logs.reserve(static_cast<std::size_t>(assignment_count(slice.scope, sizes)));
  for_each_offset(factor.scope, slice.scope, sizes,
                  [&](std::size_t offset) { slice.logs.push_back(factor.log_at(start + offset)); });
  return slice;
}

}  // namespace

bool FactorGraph::has_zeros() const {
  return std::ranges::any_of(factors, [](const LogFactor& factor) {
    return std::ranges::find(factor.logs, log_zero) != factor.logs.end();
  });
}

bool FactorGraph::has_sums() const {
  return std::count(maximised.begin(), maximised.end(), true) < variable_count();
}

double FactorGraph::log_terms() const {
  double sum = 0;
  for (int v = 0; v < variable_count(); ++v) sum += is_maximised(v) ? 0 : std::log(sizes[v]);
  return sum;
}

double FactorGraph::bytes() const {
  constexpr double per_factor = sizeof(LogFactor) + 64;  // with the allocator's share
  double total = 0;
  for (const LogFactor& factor : factors) {
    total += per_factor + static_cast<double>(factor.logs.size() * sizeof(double));
  }
  return total;
}

double FactorGraph::log_weight(std::span<const int> values) const {
  long double total = log_constant;  // of up to millions of terms
  for (const LogFactor& factor : factors) total += factor.at(values, sizes);
  return static_cast<double>(total);
}

Slicer::Slicer(const Model& model, const Evidence& evidence)
    : sizes_(model.sizes()), left_(sizes_.begin(), sizes_.end()), value_of_(sizes_.size(), 0) {
  EvidenceChecker checker(model);
  for (const Observation& observation : evidence) {
    if (const Fault fault = checker.add(observation)) throw UsageError(*fault);
    left_[observation.variable] = 1;
    value_of_[observation.variable] = observation.value;
  }
}

LogFactor Slicer::slice(const FactorView& factor) const {
  return slice_of(factor, sizes_, left_, value_of_);
}

FactorGraph apply_evidence(const Model& model, const Evidence& evidence, const Deadline& deadline) {
  const Slicer slicer(model, evidence);
  FactorGraph graph{slicer.sizes(), {}, 0};
  graph.factors.reserve(factor_sizes(model).count);
  for_each_factor(model, [&](const FactorView& factor) {
    if (graph.factors.size() % 1024 == 1023) deadline.check();
    graph.factors.push_back(slicer.slice(factor));
  });
  return graph;
}

FactorGraph graph_of(std::span<const Variable> variables, std::span<const FactorView> factors,
                     const Deadline& deadline) {
  FactorGraph graph;
  for (const Variable& variable : variables) graph.sizes.push_back(variable.size);
  const std::vector<int> zeros(variables.size(), 0);
  for (const FactorView& factor : factors) {
    if (graph.factors.size() % 1024 == 1023) deadline.check();
    graph.factors.push_back(slice_of(factor, graph.sizes, graph.sizes, zeros));
  }
  return graph;
}

std::vector<FactorGraph> split_graph(FactorGraph graph, std::span<const int> part_of, int parts) {
  assert(part_of.size() == graph.sizes.size());
  std::vector<FactorGraph> result(parts);
  std::vector<int> renamed(graph.sizes.size());
  for (int variable = 0; variable < graph.variable_count(); ++variable) {
    FactorGraph& part = result[part_of[variable]];
    renamed[variable] = part.variable_count();
    part.sizes.push_back(graph.sizes[variable]);
    if (!graph.maximised.empty()) part.maximised.push_back(graph.maximised[variable]);
  }
  for (LogFactor& factor : graph.factors) {
    assert(!factor.scope.empty() && std::ranges::all_of(factor.scope, [&](int v) {
      return part_of[v] == part_of[factor.scope.front()];
    }));
    FactorGraph& part = result[part_of[factor.scope.front()]];
    for (int& variable : factor.scope) variable = renamed[variable];
    part.factors.push_back(std::move(factor));
  }
  return result;
}

FactorGraph join_graphs(std::vector<FactorGraph> parts) {
  FactorGraph whole;
  for (FactorGraph& part : parts) {
    assert(part.maximised.empty());
    for (LogFactor& factor : part.factors) {
      for (int& variable : factor.scope) variable += whole.variable_count();
      whole.factors.push_back(std::move(factor));
    }
    whole.sizes.insert(whole.sizes.end(), part.sizes.begin(), part.sizes.end());
    whole.log_constant += part.log_constant;
  }
  return whole;
}

std::vector<std::vector<int>> factors_by_variable(const FactorGraph& graph) {
  std::vector<std::vector<int>> factors_of(graph.sizes.size());
  for (int i = 0; i < std::ssize(graph.factors); ++i) {
    for (const int v : graph.factors[i].scope) factors_of[v].push_back(i);
  }
  return factors_of;
}

std::vector<int> joint_scope(std::span<const LogFactor> factors) {
  std::vector<int> scope;
  for (const LogFactor& factor : factors)
    scope.insert(scope.end(), factor.scope.begin(), factor.scope.end());
  std::ranges::sort(scope);
  scope.erase(std::unique(scope.begin(), scope.end()), scope.end());
  return scope;
}

std::size_t stride_of(int variable, std::span<const int> scope, std::span<const int> sizes) {
  std::size_t stride = 1;
  for (auto axis = scope.rbegin(); axis != scope.rend(); ++axis) {
    if (*axis == variable) return stride;
    stride *= sizes[*axis];
  }
  return 0;
}

void append_axis(std::vector<std::size_t>& offsets, std::size_t size, std::size_t stride) {
  const std::size_t before = offsets.size();
  offsets.resize(before * size);
  for (std::size_t i = before; i-- > 0;) {
    const std::size_t base = offsets[i];
    for (std::size_t value = 0; value < size; ++value) {
      offsets[i * size + value] = base + value * stride;
    }
  }
}

std::vector<std::size_t> offsets_in(std::span<const int> source, std::span<const int> scope,
                                    std::span<const int> sizes) {
  std::vector<std::size_t> offsets;
  offsets.reserve(static_cast<std::size_t>(assignment_count(scope, sizes)));
  offsets.push_back(0);
  for (const int variable : scope) {
    append_axis(offsets, sizes[variable], stride_of(variable, source, sizes));
  }
  return offsets;
}

}  // namespace reckon
