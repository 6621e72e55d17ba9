#pragma once

#include <utility>

#include "core/random.hpp"
#include "model/factor_graph.hpp"
#include "reckon/solve.hpp"

namespace reckon {

/// Moves that change one variable (Metropolis and others 1953), on a model that may be softened.
class LocalMoves {
 public:
  struct Energy {
    double log_weight = 0;  ///< Of the entries above zero.
    double broken = 0;      ///< The number of the others.
  };
  struct State {
    std::vector<int> values;
    std::vector<const Energy*> in_use;  ///< By factor.
    Energy total;
  };
  /// The moves keep the law exp(strength * log_weight - penalty * broken).
  struct Target {
    double strength = 1, penalty = 1e100;  ///< Finite, since it is multiplied by 0.
  };

  explicit LocalMoves(const FactorGraph& graph);

  [[nodiscard]] State start(std::vector<int> values) const;
  /// What the move would add to the total.
  [[nodiscard]] Energy change(const State& state, Observation move) const {
    const std::ptrdiff_t step = move.value - state.values[move.variable];
    Energy sum;
    for (const Use use : uses_of(move.variable)) {
      const Energy* now = state.in_use[use.factor];
      const Energy* then = now + use.stride * step;
      sum.log_weight += then->log_weight - now->log_weight;
      sum.broken += then->broken - now->broken;
    }
    return sum;
  }
  /// Leaves the total to the caller.
  void assign(State& state, Observation move) const {
    const std::ptrdiff_t step = move.value - std::exchange(state.values[move.variable], move.value);
    for (const Use use : uses_of(move.variable)) state.in_use[use.factor] += use.stride * step;
  }
  /// Offers each variable one move. `tally`, if given, gains the probabilities of its outcomes.
  void sweep(State& state, Target target, Random& random, Marginals* tally = nullptr) const;
  /// Moves each solution on under the model itself, and returns the marginals seen along the way.
  Marginals rejuvenate(std::span<std::vector<int>> solutions, std::uint64_t sweeps, Random& random,
                       const Deadline& deadline) const;

  /// In the units of a plan's work.
  [[nodiscard]] double work_per_sweep() const {
    constexpr int work_per_use = 40;
    return work_per_use * static_cast<double>(uses_.size());
  }

 private:
  struct Use {
    int factor, stride;
  };
  [[nodiscard]] std::span<const Use> uses_of(std::size_t v) const {
    return std::span(uses_).subspan(first_use_[v], first_use_[v + 1] - first_use_[v]);
  }

  std::vector<int> sizes_;
  std::vector<Energy> entries_;
  std::vector<std::size_t> first_entry_;  // by factor
  std::vector<Use> uses_;
  std::vector<std::size_t> first_use_;  // by variable
};

}  // namespace reckon
