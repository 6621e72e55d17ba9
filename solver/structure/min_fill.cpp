// Fill counts are updated edge by edge, never recounted. Two rules keep the time near linear on
// graphs where the order hardly matters: hubs are set aside and go last, and once every variable
// is far too wide to eliminate, the rest follow by degree.
#include "structure/min_fill.hpp"

#include <algorithm>
#include <cassert>
#include <queue>
#include <tuple>
#include <utility>

namespace reckon {
namespace {

// Time, which is cubic in the degree, against the order's quality where no table could be built.
constexpr int hopeless_degree = 256;

class FillGraph {
 public:
  FillGraph(const PrimalGraph& graph, const std::vector<bool>& left_out, const Deadline& deadline)
      : adjacent_(graph.size()),
        degree_(graph.size()),
        fill_(graph.size(), 0),
        gone_(graph.size(), 0),
        mark_(graph.size(), -1),
        is_touched_(graph.size(), 0) {
    for (int v = 0; v < graph.size(); ++v) {
      if (left_out[v]) continue;
      if (v % 64 == 0) deadline.check();
      mark_neighbours(v);
      for (const int u : graph.neighbours(v)) {
        if (u < v && !left_out[u]) connect(v, u);
      }
    }
  }

  [[nodiscard]] long long fill(int v) const { return fill_[v]; }
  [[nodiscard]] int degree(int v) const { return degree_[v]; }

  void eliminate(int v) {
    std::vector<int> around = live_neighbours(v);
    for (std::size_t i = 0; i < around.size() && fill_[v] > 0; ++i) {
      mark_neighbours(around[i]);
      for (std::size_t j = i + 1; j < around.size(); ++j) {
        if (mark_[around[j]] != around[i]) connect(around[i], around[j]);
      }
    }
    assert(fill_[v] == 0);
    // Its neighbours are now a clique, so each loses the pairs of v and a vertex outside it.
    for (const int u : around) {
      fill_[u] -= degree_[u]-- - degree_[v];
      touch(u);
    }
    gone_[v] = 1;
    adjacent_[v] = {};
  }

  /// The vertices whose fill or degree changed since the last call.
  std::vector<int> take_touched() {
    for (const int v : touched_) is_touched_[v] = 0;
    return std::exchange(touched_, {});
  }

 private:
  const std::vector<int>& live_neighbours(int v) {
    if (std::ssize(adjacent_[v]) > degree_[v]) {
      std::erase_if(adjacent_[v], [&](int u) { return gone_[u] != 0; });
    }
    return adjacent_[v];
  }

  void mark_neighbours(int v) {
    for (const int u : live_neighbours(v)) mark_[u] = v;
  }

  void touch(int v) {
    if (std::exchange(is_touched_[v], 1) == 0) touched_.push_back(v);
  }

  // The neighbours of a must be marked.
  void connect(int a, int b) {
    int common = 0;
    for (const int u : live_neighbours(b)) {
      if (mark_[u] != a) continue;
      ++common;
      --fill_[u];
      touch(u);
    }
    fill_[a] += degree_[a]++ - common;
    fill_[b] += degree_[b]++ - common;
    adjacent_[a].push_back(b);
    adjacent_[b].push_back(a);
    mark_[b] = a;
  }

  std::vector<std::vector<int>> adjacent_;
  std::vector<int> degree_;
  std::vector<long long> fill_;
  std::vector<char> gone_;
  std::vector<int> mark_;
  std::vector<char> is_touched_;
  std::vector<int> touched_;
};

}  // namespace

std::vector<int> positions_in(const Order& order) {
  std::vector<int> position(order.size());
  for (int i = 0; i < std::ssize(order); ++i) position[order[i]] = i;
  return position;
}

Order min_fill_order(const PrimalGraph& graph, Random& random, const Deadline& deadline,
                     std::span<const int> first, const std::vector<bool>& last) {
  const int n = graph.size();
  std::vector<bool> is_hub(n);
  std::vector<std::uint32_t> lot(n);
  for (int v = 0; v < n; ++v) {
    is_hub[v] = std::ssize(graph.neighbours(v)) > 2L * hopeless_degree;
    lot[v] = static_cast<std::uint32_t>(random.next());
  }
  FillGraph fill(graph, is_hub, deadline);

  Order order(first.begin(), first.end());
  std::vector<bool> placed(n, false);
  for (const int v : first) {
    deadline.check();
    placed[v] = true;
    if (fill.degree(v) <= hopeless_degree) fill.eliminate(v);
  }

  const auto waits = [&](int v) { return !last.empty() && last[v]; };
  const auto score_of = [&](int v) { return fill.fill(v) + (waits(v) ? 1LL << 62 : 0); };
  using Entry = std::tuple<long long, std::uint32_t, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  const auto enqueue = [&](int v) {
    if (!placed[v] && !is_hub[v]) queue.emplace(score_of(v), lot[v], v);
  };
  fill.take_touched();
  for (int v = 0; v < n; ++v) enqueue(v);
  while (!queue.empty()) {
    const auto [score, tie, v] = queue.top();
    queue.pop();
    if (placed[v] || score != score_of(v)) continue;
    if (fill.fill(v) > 0 && fill.degree(v) > hopeless_degree) break;
    deadline.check();
    placed[v] = true;
    order.push_back(v);
    fill.eliminate(v);
    for (const int u : fill.take_touched()) enqueue(u);
  }

  const auto ordered = std::ssize(order);
  for (int v = 0; v < n; ++v) {
    if (!placed[v]) order.push_back(v);
  }
  assert(std::ssize(order) == n);
  std::stable_sort(order.begin() + ordered, order.end(), [&](int a, int b) {
    const auto degree = [&](int v) { return is_hub[v] ? n : fill.degree(v); };
    return std::pair(waits(a), degree(a)) < std::pair(waits(b), degree(b));
  });
  return order;
}

}  // namespace reckon
