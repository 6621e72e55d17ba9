#include "optimize/query_bound.hpp"

#include <algorithm>

namespace reckon {

QueryBound::QueryBound(const FactorGraph& graph, const Order& order) : selected_(graph) {
  std::copy_if(order.rbegin(), order.rend(), std::back_inserter(query_),
               [&](int v) { return graph.maximised[v]; });
  Scope selectors;
  for (const int v : query_) {
    const int size = graph.sizes[v];
    selectors.push_back(selected_.variable_count());
    selected_.sizes.push_back(size + 1);
    selected_.maximised.push_back(false);
    LogFactor& factor = selected_.factors.emplace_back(LogFactor{{v, selectors.back()}, {}});
    for (int x = 0; x < size; ++x) {
      for (int held = 0; held <= size; ++held)
        factor.logs.push_back(held == x || held == size ? 0 : log_zero);
    }
  }
  network_ = network_without(selected_, selectors);
  network_.sums_come_first = false;
  tree_ = bucket_elimination(network_, positions_in(order));
  cost_ = schedule(network_, tree_, node_scopes(network_, tree_)).cost;
  values_.assign(selected_.sizes.size(), 0);
}

double QueryBound::selector_bytes(const FactorGraph& graph) {
  constexpr double copies = 3;
  double entries = 0;
  for (int v = 0; v < graph.variable_count(); ++v)
    entries += graph.maximised[v] ? graph.sizes[v] * (graph.sizes[v] + 1.0) : 0;
  return copies * sizeof(double) * entries;
}

// With all of the query held, the bound is the weight.
void QueryBound::expand(const Branch& branch, Incumbent& best, const Deadline& deadline) {
  const std::size_t variables = values_.size() - query_.size();
  const auto hold = [&](std::size_t depth, int value) {
    values_[variables + depth] = values_[query_[depth]] = value;
  };
  if (branch.depth > 0) hold(branch.depth - 1, branch.value);
  if (branch.depth == query_.size()) {
    best.offer(std::span(values_).first(variables), branch.log_bound);
    return;
  }
  for (std::size_t i = branch.depth; i < query_.size(); ++i)
    values_[variables + i] = selected_.sizes[query_[i]];
  std::vector<Branch> branches;
  for (int x = 0; x < selected_.sizes[query_[branch.depth]]; ++x, ++bounds_) {
    hold(branch.depth, x);
    branches.push_back(
        {selected_.log_constant + tables_->update(values_, deadline), branch.depth + 1, x});
  }
  std::ranges::stable_sort(branches, {}, &Branch::log_bound);
  open_.insert(open_.end(), branches.begin(), branches.end());
}

void QueryBound::search(Incumbent& best, double work, const Deadline& deadline) {
  constexpr double work_per_factor = 150;  // of seeing whether it has changed
  if (!tables_) {
    std::vector<const LogFactor*> factors;
    for (const LogFactor& factor : selected_.factors) factors.push_back(&factor);
    sum_.emplace(factors, network_, tree_, deadline);
    tables_.emplace(*sum_);
  }
  const auto work_done = [&] {
    return tables_->work_done() + bounds_ * work_per_factor * tree_.leaves;
  };
  for (const double end = work_done() + work; !open_.empty() && work_done() < end;) {
    const std::size_t top = open_.size() - 1;
    if (open_[top].log_bound > best.to_beat()) expand(Branch(open_[top]), best, deadline);
    open_.erase(open_.begin() + static_cast<std::ptrdiff_t>(top));
  }
  double log_ceiling = best.log_weight;
  for (const Branch& branch : open_) log_ceiling = std::max(log_ceiling, branch.log_bound);
  best.limit_above(log_ceiling);
}

}  // namespace reckon
