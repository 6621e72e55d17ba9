#include "walk/adapter/model_space.hpp"

namespace reckon {

ModelSpace::ModelSpace(const FactorGraph& graph) : moves_(graph) {
  for (int v = 0; v < graph.variable_count(); ++v) {
    first_value_.push_back(static_cast<std::uint32_t>(values_.size()));
    for (int x = 0; x < graph.sizes[v]; ++x) values_.push_back({v, x});
    for (int x = 0; x + 1 < graph.sizes[v]; ++x) choices_.push_back({v, x});
  }
}

double ModelSpace::odds(const State& state, std::uint32_t other) const {
  const LocalMoves::Energy change = moves_.change(state, values_[other]);
  return change.broken > 0 ? 0 : std::exp(change.log_weight);
}

std::uint32_t ModelSpace::move(State& state, std::uint32_t other) const {
  const int variable = values_[other].variable;
  const std::uint32_t back = place_of(variable, state.values[variable]);
  moves_.assign(state, values_[other]);
  return back;
}

}  // namespace reckon
