#include "logic/narrow_order.hpp"

#include <cmath>
#include <map>

#include "core/log_math.hpp"
#include "core/random.hpp"

namespace reckon {
namespace {

constexpr int widest = 20;

// Clauses over the same variables go together.
using Groups = std::map<std::vector<int>, std::vector<const Clause*>>;

class GreedyOrder {
 public:
  GreedyOrder(const Groups& groups, int variables) : left_in_(variables) {
    for (const auto& group : groups) {
      for (const int v : group.first) left_in_[v].push_back(static_cast<int>(groups_.size()));
      groups_.push_back(&group);
      steps += static_cast<double>(group.first.size());
    }
    is_taken_.resize(groups_.size(), false);
    is_open_.resize(variables, false);
    for (const std::vector<int>& own : left_in_) left_.push_back(static_cast<int>(own.size()));
  }

  // `start` becomes the last group that it took, which lies far from the first.
  std::optional<NarrowOrder> run(int& start, double noise, Random& random) {
    NarrowOrder order;
    int unreached = 0;
    for (std::size_t taken = 0; taken < groups_.size(); ++taken) {
      while (is_taken_[unreached]) ++unreached;
      if (taken > 0) start = open_.empty() ? unreached : best_next(noise, random);
      if (!take(start, order)) return std::nullopt;
    }
    return order;
  }

  double steps = 0;

 private:
  // It opens few variables, and brings the open ones near their end. The oldest wins a tie.
  int best_next(double noise, Random& random) {
    constexpr std::size_t most_per_variable = 8;
    std::pair best(infinity, 0);
    for (const int open : open_) {
      std::vector<int>& own = left_in_[open];
      while (is_taken_[own.back()]) own.pop_back();
      for (const int group : std::span(own).last(std::min(own.size(), most_per_variable))) {
        if (is_taken_[group]) continue;
        double growth = noise * random.uniform();
        for (const int v : groups_[group]->first)
          growth += is_open_[v] ? -1.0 / left_[v] : left_[v] > 1 ? 1 : 0;
        steps += 3 + static_cast<double>(groups_[group]->first.size());
        if (growth < best.first) best = {growth, group};
      }
    }
    return best.second;
  }

  bool take(int group, NarrowOrder& order) {
    const auto& [variables, clauses] = *groups_[group];
    is_taken_[group] = true;
    order.clauses.insert(order.clauses.end(), clauses.begin(), clauses.end());
    for (const int v : variables) {
      if (!is_open_[v]) open_.push_back(v);
      is_open_[v] = true;
    }
    if (std::ssize(open_) > widest) return false;
    for (const int v : variables) {
      if (--left_[v] > 0) continue;
      order.cost += std::exp2(open_.size());
      std::erase(open_, v);
    }
    return true;
  }

  std::vector<const Groups::value_type*> groups_;
  std::vector<std::vector<int>> left_in_;  // by variable: its groups, and some that are taken
  std::vector<int> left_, open_;
  std::vector<bool> is_taken_, is_open_;
};

}  // namespace

std::optional<NarrowOrder> narrow_order(const Formula& formula, double steps) {
  constexpr int most_tries = 200;
  Groups groups;
  for (const Clause& clause : formula.clauses) {
    if (std::ssize(clause) > widest) return std::nullopt;
    std::vector<int> variables(clause.size());
    std::ranges::transform(clause, variables.begin(), variable_of);
    std::ranges::sort(variables);
    groups[std::move(variables)].push_back(&clause);
  }
  Random random(0, 0);
  std::optional<NarrowOrder> best;
  for (int i = 0, start = 0; i < most_tries && (i < 2 || steps > 0); ++i) {
    if (i % 2 == 0) start = random.below(static_cast<int>(groups.size()));
    GreedyOrder greedy(groups, formula.size());
    std::optional<NarrowOrder> order = greedy.run(start, i / 2 % 2 * random.uniform(), random);
    steps -= greedy.steps;
    if (order && (!best || order->cost < best->cost)) best = std::move(order);
  }
  return best;
}

}  // namespace reckon
