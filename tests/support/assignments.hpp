// The likeliest assignment, by brute force.
#pragma once

#include <algorithm>
#include <map>

#include "core/log_math.hpp"
#include "support/models.hpp"

namespace reckon::testing {

/// The log weight of each assignment to some variables, summed over the others.
class QueryTruth {
 public:
  QueryTruth(const Problem& problem, std::vector<int> query) : query_(std::move(query)) {
    const auto weigh = log_weights_of(problem);
    for_assignments(sizes_of(problem.model),
                    [&](const auto& values) { add(values, weigh(values)); });
  }
  /// Of the graph's maximised variables.
  explicit QueryTruth(const FactorGraph& graph) {
    for (int v = 0; v < graph.variable_count(); ++v) {
      if (graph.is_maximised(v)) query_.push_back(v);
    }
    for_assignments(graph.sizes,
                    [&](const auto& values) { add(values, log_weight(graph, values)); });
  }

  [[nodiscard]] double of(const std::vector<int>& assignment) const { return sums_.at(assignment); }
  /// Takes values for all the variables.
  [[nodiscard]] double at(const std::vector<int>& values) const { return of(part_of(values)); }
  [[nodiscard]] double best() const {
    double highest = log_zero;
    for (const auto& [assignment, sum] : sums_) highest = std::max(highest, sum);
    return highest;
  }

 private:
  [[nodiscard]] std::vector<int> part_of(const std::vector<int>& values) const {
    std::vector<int> part = query_;
    for (int& v : part) v = values[v];
    return part;
  }
  void add(const std::vector<int>& values, double log) {
    double& sum = sums_.try_emplace(part_of(values), log_zero).first->second;
    sum = log_add(sum, log);
  }

  std::vector<int> query_;
  std::map<std::vector<int>, double> sums_;
};

}  // namespace reckon::testing
