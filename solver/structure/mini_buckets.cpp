#include "structure/mini_buckets.hpp"

#include <algorithm>
#include <cassert>
#include <set>

namespace reckon {
namespace {

struct Function {
  Scope scope;
  double entries;
  int index;
  bool is_message;
};

// Largest first, each into the mini-bucket that shares most with it and still fits.
void partition(std::vector<Function> functions, int variable, std::span<const int> sizes,
               MiniBucketLimit limit, std::vector<MiniBucket>& parts) {
  std::ranges::stable_sort(functions, std::greater(), &Function::entries);
  const std::size_t first = parts.size();
  Scope both;
  Scope best_scope;
  for (const Function& function : functions) {
    std::size_t best = parts.size();
    std::size_t fewest_added = SIZE_MAX;
    best_scope = function.scope;
    // Around a hub, only recent mini-buckets are tried: linear time against a few more splits.
    constexpr std::size_t most_tried = 64;
    for (std::size_t i = std::max(first + most_tried, parts.size()) - most_tried; i < parts.size();
         ++i) {
      both.clear();
      std::ranges::set_union(parts[i].scope, function.scope, std::back_inserter(both));
      const std::size_t added = both.size() - parts[i].scope.size();
      const bool fits = static_cast<double>(both.size()) <= limit.variables &&
                        assignment_count(both, sizes) <= limit.entries;
      if ((added == 0 || fits) && added < fewest_added) {
        best = i;
        fewest_added = added;
        best_scope = both;
      }
    }
    if (best == parts.size()) parts.emplace_back().variable = variable;
    parts[best].scope = best_scope;
    (function.is_message ? parts[best].children : parts[best].factors).push_back(function.index);
  }
}

class SplitOrdering {
 public:
  SplitOrdering(const FactorGraph& graph, double entries, Splitting rule)
      : sizes_(graph.sizes),
        limit_{.entries = entries},
        rule_(rule),
        buckets_(sizes_.size()),
        costs_(sizes_.size()) {
    for (const LogFactor& factor : graph.factors) add(factor.scope);
    for (int v = 0; v < graph.variable_count(); ++v) queue_.emplace(costs_[v] = cost_of(v), v);
  }

  int eliminate_next() {
    const int v = queue_.extract(queue_.begin()).value().second;
    std::vector<MiniBucket> parts = parts_of(v);
    Scope touched = joint_scope_of(v);
    for (const int u : touched) {
      std::erase_if(buckets_[u],
                    [&](int i) { return std::ranges::binary_search(functions_[i].scope, v); });
    }
    for (MiniBucket& part : parts) {
      std::erase(part.scope, v);
      add(std::move(part.scope));
    }
    std::erase(touched, v);
    for (const int u : touched) {
      auto entry = queue_.extract({costs_[u], u});
      entry.value().first = costs_[u] = cost_of(u);
      queue_.insert(std::move(entry));
    }
    return v;
  }

 private:
  using Cost = std::pair<std::size_t, double>;  // first the mini-buckets

  void add(Scope scope) {
    for (const int v : scope) buckets_[v].push_back(static_cast<int>(functions_.size()));
    const double entries = assignment_count(scope, sizes_);
    functions_.push_back({std::move(scope), entries, 0, false});
  }

  [[nodiscard]] std::vector<MiniBucket> parts_of(int v) const {
    std::vector<Function> own;
    for (const int i : buckets_[v]) own.push_back(functions_[i]);
    std::vector<MiniBucket> parts;
    partition(std::move(own), v, sizes_, limit_, parts);
    return parts;
  }

  [[nodiscard]] Scope joint_scope_of(int v) const {
    Scope all;
    Scope both;
    for (const int i : buckets_[v]) {
      both.clear();
      std::ranges::set_union(all, functions_[i].scope, std::back_inserter(both));
      all.swap(both);
    }
    return all;
  }

  [[nodiscard]] Cost cost_of(int v) const {
    constexpr std::size_t hub = 64;  // functions: it waits, and is not costed again and again
    constexpr double for_ties = 0.01;
    if (buckets_[v].size() > hub) return {buckets_[v].size(), 0};
    const double entries = assignment_count(joint_scope_of(v), sizes_);
    double largest = 1;
    for (const int i : buckets_[v]) largest = std::max(largest, functions_[i].entries);
    const std::size_t parts = entries <= std::max(limit_.entries, largest) ? 1 : parts_of(v).size();
    if (parts > 1 && rule_ == Splitting::largest) return {parts, -std::log(entries)};
    return {parts, std::log(entries / largest) + for_ties * std::log(entries)};
  }

  std::span<const int> sizes_;
  MiniBucketLimit limit_;
  Splitting rule_;
  std::vector<Function> functions_;
  std::vector<std::vector<int>> buckets_;  // the functions that are left, for each variable
  std::vector<Cost> costs_;
  std::set<std::pair<Cost, int>> queue_;
};

}  // namespace

Order order_for_splits(const FactorGraph& graph, double entries, Splitting rule,
                       const Deadline& deadline) {
  SplitOrdering ordering(graph, entries, rule);
  Order order(graph.sizes.size());
  for (int& v : order) {
    deadline.check();
    v = ordering.eliminate_next();
  }
  return order;
}

MiniBuckets::MiniBuckets(const FactorGraph& graph, const PseudoTree& tree, MiniBucketLimit limit,
                         const Deadline& deadline)
    : of_variable(graph.sizes.size()), inexact(graph.sizes.size(), false) {
  std::vector<std::vector<Function>> buckets(graph.sizes.size());
  const auto place = [&](Scope scope, int index, bool is_message) {
    const double count = assignment_count(scope, graph.sizes);
    const int bucket = tree.bucket_of(scope);
    buckets[bucket].push_back({std::move(scope), count, index, is_message});
  };
  for (int i = 0; i < std::ssize(graph.factors); ++i) place(graph.factors[i].scope, i, false);

  for (const int v : tree.order) {
    deadline.check();
    const auto first = static_cast<int>(parts.size());
    partition(std::move(buckets[v]), v, graph.sizes, limit, parts);
    const auto last = static_cast<int>(parts.size());
    of_variable[v] = {first, last};
    if (last - first > 1) inexact[v] = true;
    if (inexact[v] && tree.parent[v] != PseudoTree::no_parent) inexact[tree.parent[v]] = true;
    for (int i = first; i < last; ++i) {
      Scope scope = parts[i].scope;
      assert(std::ranges::binary_search(scope, v));
      entries += assignment_count(scope, graph.sizes);
      largest = std::max(largest, assignment_count(scope, graph.sizes));
      std::erase(scope, v);
      parts[i].is_root = scope.empty();
      if (!scope.empty()) place(std::move(scope), i, true);
    }
  }
}

}  // namespace reckon
