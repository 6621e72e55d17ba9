#include "structure/narrow_remainder.hpp"

#include <algorithm>
#include <queue>
#include <utility>

namespace reckon {
namespace {

// Variables by a score that changes. An entry counts only while its score is the latest.
class ScoreQueue {
 public:
  explicit ScoreQueue(int variables) : scores_(variables, infinity) {}

  void set(int variable, double score) {
    if (std::exchange(scores_[variable], score) != score) entries_.emplace(score, variable);
  }
  void remove(int variable) { scores_[variable] = infinity; }
  int highest() {
    while (entries_.top().first != scores_[entries_.top().second]) entries_.pop();
    return entries_.top().second;
  }

 private:
  std::vector<double> scores_;
  std::priority_queue<std::pair<double, int>> entries_;
};

}  // namespace

NarrowRemainder narrow_remainder(const FactorGraph& graph, const PrimalGraph& primal,
                                 double most_entries, std::span<const double> prices,
                                 Random& random, const Deadline& deadline) {
  const int n = graph.variable_count();
  std::vector<std::vector<int>> around(n);
  std::vector<double> lots(n);
  ScoreQueue to_sum(n);
  ScoreQueue to_hold(n);
  const auto score = [&](int v) {
    const auto degree = static_cast<double>(around[v].size());
    to_sum.set(v, -degree - lots[v]);
    to_hold.set(v, degree * degree / prices[v]);
  };
  for (int v = 0; v < n; ++v) {
    around[v].assign(primal.neighbours(v).begin(), primal.neighbours(v).end());
    lots[v] = random.uniform();
    score(v);
  }
  std::vector<int> position(n);
  std::vector<bool> in_cutset(n, false);
  std::vector<int> joined;
  for (int turn = 0; turn < n; ++turn) {
    if (turn % 64 == 0) deadline.check();
    int v = to_sum.highest();
    if (assignment_count(around[v], graph.sizes) * graph.sizes[v] > most_entries)
      in_cutset[v = to_hold.highest()] = true;
    position[v] = turn;
    to_sum.remove(v);
    to_hold.remove(v);
    for (const int u : around[v]) {
      if (!in_cutset[v]) {
        joined.clear();
        std::ranges::set_union(around[u], around[v], std::back_inserter(joined));
        around[u].swap(joined);
      }
      std::erase_if(around[u], [&](int w) { return w == u || w == v; });
      score(u);
    }
  }
  return {std::move(in_cutset), std::move(position)};
}

}  // namespace reckon
