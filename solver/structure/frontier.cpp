#include "structure/frontier.hpp"

#include <algorithm>
#include <utility>

namespace reckon {
namespace {

class FrontierLine {
 public:
  FrontierLine(const FactorGraph& graph, const PrimalGraph& primal)
      : graph_(graph),
        primal_(primal),
        position_(graph.sizes.size(), ahead),
        visit_(graph.sizes.size(), 0) {}

  FrontierStep eliminate(int variable, std::vector<int> factors) {
    FrontierStep step{variable, std::move(factors)};
    step.width = static_cast<int>(line_.size());
    std::vector<int> reached{variable};
    for (const int factor : step.factors) {
      for (const int v : graph_.factors[factor].scope) {
        if (std::ranges::find(reached, v) == reached.end()) reached.push_back(v);
      }
    }
    std::vector<int> entering = reached;
    std::erase_if(entering, [&](int v) { return position_[v] != ahead; });
    insert(entering, place_for(reached));

    const auto [lowest, highest] = std::ranges::minmax(reached, {}, Position{position_});
    step.first = position_[lowest];
    for (int i = step.first; i <= position_[highest]; ++i)
      step.span.push_back({line_[i], std::ranges::find(entering, line_[i]) != entering.end()});
    place_factors(step);

    line_.erase(line_.begin() + position_[variable]);
    position_[variable] = behind;
    renumber();
    return step;
  }

 private:
  static constexpr int ahead = -1;
  static constexpr int behind = -2;
  struct Position {
    const std::vector<int>& of;
    int operator()(int variable) const { return of[variable]; }
  };

  void renumber() {
    for (int i = 0; i < std::ssize(line_); ++i) position_[line_[i]] = i;
  }

  // At the step's variable, or else beside one of its neighbours.
  [[nodiscard]] int place_for(const std::vector<int>& reached) const {
    const auto held = std::ranges::find_if(reached, [&](int v) { return position_[v] >= 0; });
    return held == reached.end() ? static_cast<int>(line_.size()) : position_[*held];
  }

  // Positive if the variable's paths to the frontier, through variables still ahead, lead mostly to
  // the right of `place`. Short paths count most.
  double pull(int variable, int place) {
    constexpr int most_visits = 64;
    constexpr double decay = 0.25;
    std::vector<std::pair<int, double>> queue{{variable, 1}};
    visit_[variable] = ++visits_;
    double total = 0;
    for (int i = 0; i < std::min<int>(most_visits, static_cast<int>(queue.size())); ++i) {
      const auto [v, strength] = queue[i];
      for (const int u : primal_.neighbours(v)) {
        if (std::exchange(visit_[u], visits_) == visits_ || position_[u] == behind) continue;
        if (position_[u] == ahead) {
          queue.emplace_back(u, strength * decay);
        } else if (position_[u] != place) {
          total += position_[u] > place ? strength : -strength;
        }
      }
    }
    return total;
  }

  void insert(std::vector<int> entering, int place) {
    if (entering.size() > 1) {
      std::vector<std::pair<double, int>> pulls;
      pulls.reserve(entering.size());
      for (const int v : entering) pulls.emplace_back(pull(v, place), v);
      std::ranges::sort(pulls);
      std::ranges::transform(pulls, entering.begin(), [](auto pair) { return pair.second; });
    }
    line_.insert(line_.begin() + place, entering.begin(), entering.end());
    renumber();
  }

  // The step's variable is carried all along, so a factor needs only its others to have passed.
  void place_factors(FrontierStep& step) const {
    for (FrontierStep::Place& place : step.span) place.carried = {step.variable};
    for (int factor = 0; factor < std::ssize(step.factors); ++factor) {
      std::vector<int> others = graph_.factors[step.factors[factor]].scope;
      std::erase(others, step.variable);
      int last = step.first;
      for (const int v : others) last = std::max(last, position_[v]);
      step.span[last - step.first].factors.push_back(factor);
      for (const int v : others) {
        for (int i = position_[v]; i < last; ++i) {
          std::vector<int>& carried = step.span[i - step.first].carried;
          if (std::ranges::find(carried, v) == carried.end()) carried.push_back(v);
        }
      }
    }
  }

  const FactorGraph& graph_;
  const PrimalGraph& primal_;
  std::vector<int> line_, position_, visit_;
  int visits_ = 0;
};

}  // namespace

std::optional<std::vector<FrontierStep>> frontier_steps(const FactorGraph& graph,
                                                        const PrimalGraph& primal,
                                                        const Order& order, double most_places,
                                                        const Deadline& deadline) {
  std::vector<int> turn(order.size());
  for (int i = 0; i < std::ssize(order); ++i) turn[order[i]] = i;
  std::vector<std::vector<int>> buckets(order.size());
  for (int factor = 0; factor < std::ssize(graph.factors); ++factor) {
    const std::vector<int>& scope = graph.factors[factor].scope;
    buckets[std::ranges::min(scope, {}, [&](int v) { return turn[v]; })].push_back(factor);
  }
  FrontierLine line(graph, primal);
  std::vector<FrontierStep> steps;
  for (const int variable : order) {
    deadline.check();
    steps.push_back(line.eliminate(variable, std::move(buckets[variable])));
    most_places -= static_cast<double>(steps.back().span.size());
    if (most_places < 0) return std::nullopt;
  }
  return steps;
}

}  // namespace reckon
