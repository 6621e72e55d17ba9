#include "structure/mini_buckets.hpp"

#include <algorithm>
#include <cassert>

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

}  // namespace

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
