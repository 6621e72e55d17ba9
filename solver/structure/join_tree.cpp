#include "structure/join_tree.hpp"

#include <algorithm>
#include <cassert>
#include <queue>
#include <tuple>

#include "model/factor_graph.hpp"

namespace reckon {
namespace {

Scope unite(const Scope& a, const Scope& b) {
  assert(std::ranges::is_sorted(a) && std::ranges::is_sorted(b));
  Scope both;
  both.reserve(a.size() + b.size());
  std::ranges::set_union(a, b, std::back_inserter(both));
  return both;
}

// Tracks how many tables still hold each variable, as tables are joined.
class ScopeTracker {
 public:
  explicit ScopeTracker(const TensorNetwork& network) : network_(network), scopes_(network.scopes) {
    // Renumbered, because a small network may use a few variables of a large model.
    for (const Scope& scope : scopes_) used_.insert(used_.end(), scope.begin(), scope.end());
    std::ranges::sort(used_);
    used_.erase(std::unique(used_.begin(), used_.end()), used_.end());
    holders_.assign(used_.size(), 0);
    for (const Scope& scope : scopes_) {
      for (const int v : scope) ++holders(v);
    }
  }

  const Scope& join(int a, int b) {
    for (const int input : {a, b}) {
      for (const int v : scopes_[input]) --holders(v);
    }
    Scope result = unite(scopes_[a], scopes_[b]);
    const bool maxima_wait = network_.maximised != nullptr && network_.sums_come_first &&
                             std::ranges::any_of(result, [&](int v) {
                               return !network_.is_maximised(v) && holders(v) > 0;
                             });
    std::erase_if(result, [&](int v) {
      return holders(v) == 0 && !(maxima_wait && network_.is_maximised(v));
    });
    for (const int v : result) ++holders(v);
    return scopes_.emplace_back(std::move(result));
  }

  std::vector<Scope>& scopes() { return scopes_; }

 private:
  int& holders(int v) {
    const bool dense = used_.back() + 1 == std::ssize(used_);
    return holders_[dense ? v : std::ranges::lower_bound(used_, v) - used_.begin()];
  }

  const TensorNetwork& network_;
  std::vector<Scope> scopes_;
  std::vector<int> used_, holders_;
};

bool has_variable(const TensorNetwork& network, bool maximised) {
  return std::ranges::any_of(network.scopes, [&](const Scope& scope) {
    return std::ranges::any_of(scope, [&](int v) { return network.is_maximised(v) == maximised; });
  });
}

// Of the table between a join's sums and its maxima, if it takes a maximum.
double entries_between(const TensorNetwork& network, const Scope& joined, const Scope& result) {
  double entries = 1;
  bool takes_maximum = false;
  for (const int v : joined) {
    const bool stays = std::ranges::binary_search(result, v);
    if (stays || network.is_maximised(v)) entries *= network.sizes[v];
    takes_maximum |= !stays && network.is_maximised(v);
  }
  return takes_maximum ? entries : 0;
}

}  // namespace

bool TensorNetwork::has_maxima() const { return maximised != nullptr && has_variable(*this, true); }

bool TensorNetwork::has_sums() const { return has_variable(*this, false); }

JoinTree bucket_elimination(const TensorNetwork& network, std::span<const int> position) {
  JoinTree tree{static_cast<int>(network.scopes.size()), {}};
  ScopeTracker tracker(network);
  // By bucket, then smallest first, so that a bucket's large table is touched once.
  using Entry = std::tuple<std::size_t, double, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  const auto place = [&](int node, std::size_t after) {
    const Scope& scope = tracker.scopes()[node];
    std::size_t bucket = position.size();
    for (const int v : scope) {
      const auto at = static_cast<std::size_t>(position[v]);
      if (at >= after) bucket = std::min(bucket, at);
    }
    queue.emplace(bucket, assignment_count(scope, network.sizes), node);
  };
  for (int leaf = 0; leaf < tree.leaves; ++leaf) place(leaf, 0);
  while (queue.size() > 1) {
    const auto [bucket, entries, first] = queue.top();
    queue.pop();
    if (std::get<0>(queue.top()) != bucket) {
      place(first, bucket + 1);  // alone in its bucket: its next join sums the variable out
      continue;
    }
    const int second = std::get<2>(queue.top());
    queue.pop();
    tracker.join(first, second);
    place(tree.join(first, second), bucket);
  }
  return tree;
}

std::vector<Scope> node_scopes(const TensorNetwork& network, const JoinTree& tree) {
  ScopeTracker tracker(network);
  for (const auto [a, b] : tree.joins) tracker.join(a, b);
  return std::move(tracker.scopes());
}

Schedule schedule(const TensorNetwork& network, const JoinTree& tree,
                  std::span<const Scope> scopes) {
  assert(std::ssize(scopes) == tree.root() + 1);
  Schedule result;
  TreeCost& cost = result.cost;
  std::vector<double> held(scopes.size(), 0);  // leaves are the model's own tables
  std::vector<double> peak(scopes.size(), 0);
  std::vector<std::array<int, 2>> inputs = tree.joins;
  const bool is_mixed = network.has_maxima() && network.has_sums();
  for (int node = tree.leaves; node <= tree.root(); ++node) {
    auto& [a, b] = inputs[node - tree.leaves];
    if (peak[a] - held[a] < peak[b] - held[b]) std::swap(a, b);
    held[node] = assignment_count(scopes[node], network.sizes);
    peak[node] = std::max({peak[a], held[a] + peak[b], held[a] + held[b] + held[node]});
    const Scope joined = unite(scopes[a], scopes[b]);
    const double between = is_mixed ? entries_between(network, joined, scopes[node]) : 0;
    result.work.push_back(assignment_count(joined, network.sizes) +
                          cost_per_entry * (held[node] + between) + cost_per_join);
    cost.work += result.work.back();
    cost.largest = std::max({cost.largest, held[node], between});
    cost.peak_entries = std::max(cost.peak_entries, peak[node]);
    cost.all_entries += held[node];
  }
  for (std::vector<int> stack{tree.root()}; !stack.empty();) {
    const int node = stack.back();
    stack.pop_back();
    if (node < tree.leaves) continue;
    result.nodes.push_back(node);
    stack.insert(stack.end(), inputs[node - tree.leaves].begin(), inputs[node - tree.leaves].end());
  }
  std::ranges::reverse(result.nodes);
  return result;
}

}  // namespace reckon
