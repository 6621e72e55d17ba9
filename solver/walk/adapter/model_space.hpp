// A graphical model as a state space. A state is an assignment, and a neighbour changes one
// variable.
#pragma once

#include "model/local_moves.hpp"

namespace reckon {

/// A neighbour is named by its place in the list of every variable's values.
class ModelSpace {
 public:
  using State = LocalMoves::State;

  explicit ModelSpace(const FactorGraph& graph);

  [[nodiscard]] int degree(const State& /*state*/) const {
    return static_cast<int>(choices_.size());
  }
  [[nodiscard]] std::uint32_t neighbor(const State& state, int index) const {
    const auto [variable, value] = choices_[index];
    return first_value_[variable] + value + (value >= state.values[variable] ? 1 : 0);
  }
  [[nodiscard]] double odds(const State& state, std::uint32_t other) const;
  std::uint32_t move(State& state, std::uint32_t other) const;

  [[nodiscard]] const LocalMoves& moves() const { return moves_; }
  [[nodiscard]] std::span<const Observation> values() const { return values_; }
  [[nodiscard]] std::uint32_t place_of(int variable, int value) const {
    return first_value_[variable] + value;
  }

 private:
  LocalMoves moves_;
  std::vector<Observation> values_, choices_;
  std::vector<std::uint32_t> first_value_;
};

}  // namespace reckon
