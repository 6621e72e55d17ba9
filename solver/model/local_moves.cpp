#include "model/local_moves.hpp"

#include <cassert>

#include "core/log_math.hpp"

namespace reckon {

LocalMoves::LocalMoves(const FactorGraph& graph) : sizes_(graph.sizes) {
  std::vector<std::vector<Use>> uses(graph.sizes.size());
  for (const LogFactor& factor : graph.factors) {
    for (const int v : factor.scope) {
      uses[v].push_back({static_cast<int>(first_entry_.size()),
                         static_cast<int>(stride_of(v, factor.scope, graph.sizes))});
    }
    first_entry_.push_back(entries_.size());
    for (const double x : factor.logs)
      entries_.push_back(x == log_zero ? Energy{0, 1} : Energy{x, 0});
  }
  first_use_.push_back(0);
  for (const std::vector<Use>& of_variable : uses) {
    uses_.insert(uses_.end(), of_variable.begin(), of_variable.end());
    first_use_.push_back(uses_.size());
  }
}

LocalMoves::State LocalMoves::start(std::vector<int> values) const {
  assert(values.size() == sizes_.size());
  State state{std::move(values), {}, {}};
  for (const std::size_t first : first_entry_) state.in_use.push_back(&entries_[first]);
  for (std::size_t v = 0; v < sizes_.size(); ++v) {
    for (const Use use : uses_of(v)) {
      state.in_use[use.factor] += std::ptrdiff_t{use.stride} * state.values[v];
    }
  }
  for (const Energy* entry : state.in_use) {
    state.total = {state.total.log_weight + entry->log_weight, state.total.broken + entry->broken};
  }
  return state;
}

void LocalMoves::sweep(State& state, Target target, Random& random, Marginals* tally) const {
  // Refusing some moves that lose nothing keeps a free variable from flipping in step.
  constexpr double most_accepted = 0.9;
  constexpr int hopeless_gain = -40;  // a chance below any uniform draw but 0 needs no exponential
  for (std::size_t v = 0; v < sizes_.size(); ++v) {
    const int size = sizes_[v];
    int value = state.values[v] + 1 + (size == 2 ? 0 : random.below(size - 1));
    if (value >= size) value -= size;
    const Observation move{static_cast<int>(v), value};
    const Energy change = this->change(state, move);
    const double gain = target.strength * change.log_weight - target.penalty * change.broken;
    const double chance =
        gain < hopeless_gain ? 0 : most_accepted * (gain >= 0 ? 1 : std::exp(gain));
    if (tally != nullptr) {
      (*tally)[v][value] += chance;
      (*tally)[v][state.values[v]] += 1 - chance;
    }
    if (random.uniform() >= chance) continue;
    assign(state, move);
    state.total.log_weight += change.log_weight;
    state.total.broken += change.broken;
  }
}

Marginals LocalMoves::rejuvenate(std::span<std::vector<int>> solutions, std::uint64_t sweeps,
                                 Random& random, const Deadline& deadline) const {
  Marginals tally;
  for (const int size : sizes_) tally.emplace_back(size, 0);
  for (std::vector<int>& solution : solutions) {
    State state = start(std::move(solution));
    for (std::uint64_t done = 0; done < sweeps; ++done) {
      deadline.check();
      sweep(state, {}, random, &tally);
    }
    solution = std::move(state.values);
  }
  for (std::vector<double>& marginal : tally) {
    for (double& x : marginal) x /= static_cast<double>(sweeps * solutions.size());
  }
  return tally;
}

}  // namespace reckon
