// The adapter: reckon's walks, with their errors and stopping rule, on any space of states. The
// space is never listed or stored, so it may be of any size.
#pragma once

#include <concepts>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "reckon/walk.hpp"

namespace reckon {

/// A state lists each of its neighbours once, always in the same order, and each of them lists it.
/// Means are uniform over the states, unless the space also has `double weight(state) const`,
/// which is finite and not negative. Several threads call a space at once.
template <class Space>
concept StateSpace = std::copyable<typename Space::State> &&
    std::equality_comparable<typename Space::State> &&
    requires(const Space& space, const typename Space::State& state, std::size_t index) {
  { space.degree(state) } -> std::convertible_to<std::size_t>;
  { space.neighbor(state, index) } -> std::convertible_to<typename Space::State>;
};

/// By name, the functions whose means are wanted. Several threads call them at once.
template <class State>
using Measures = std::map<std::string, std::function<double(const State&)>>;

/// Not part of the API.
namespace adapter_detail {

/// A state and its space, with their types hidden from the compiled library.
class AnyState {
 public:
  virtual ~AnyState() = default;
  [[nodiscard]] virtual std::unique_ptr<AnyState> copy() const = 0;
  [[nodiscard]] virtual bool equals(const AnyState& other) const = 0;
  virtual void become_neighbor(const AnyState& of, std::size_t index) = 0;
  [[nodiscard]] virtual std::size_t degree() const = 0;
  [[nodiscard]] virtual double weight() const = 0;
  virtual void measure(double* values) const = 0;
};

template <StateSpace Space>
class StateOf final : public AnyState {
 public:
  using State = typename Space::State;

  StateOf(const Space& space, const Measures<State>& measures, State state)
      : space_(space), measures_(measures), state_(std::move(state)) {}

  [[nodiscard]] std::unique_ptr<AnyState> copy() const override {
    return std::make_unique<StateOf>(*this);
  }
  [[nodiscard]] bool equals(const AnyState& other) const override {
    return state_ == static_cast<const StateOf&>(other).state_;
  }
  void become_neighbor(const AnyState& of, std::size_t index) override {
    state_ = space_.neighbor(static_cast<const StateOf&>(of).state_, index);
  }
  [[nodiscard]] std::size_t degree() const override { return space_.degree(state_); }
  [[nodiscard]] double weight() const override {
    // Looked for without const, so that a weight that lacks it is an error and is not passed over.
    if constexpr (requires(Space & space, State & state) { space.weight(state); }) {
      return space_.weight(state_);
    } else {
      return 1;
    }
  }
  void measure(double* values) const override {
    for (const auto& [name, function] : measures_) *values++ = function(state_);
  }

 private:
  const Space& space_;
  const Measures<State>& measures_;
  State state_;
};

WalkSummary walk_states(std::span<const std::unique_ptr<AnyState>> starts,
                        const std::vector<std::string>& measures, const WalkOptions& options);

}  // namespace adapter_detail

/// Estimates the mean of each measure, and of `options.features`, over the states that the starts
/// lead to. The chains take the starts in turn. Of the features, only degree, degree=K and degree>K
/// apply; `target`, `rao_blackwell`, `start`, `queries` and `trace` must keep their defaults.
/// Throws UsageError, and whatever the space or a measure throws.
template <StateSpace Space>
WalkSummary walk_space(const Space& space, const std::vector<typename Space::State>& starts,
                       const Measures<typename Space::State>& measures = {},
                       const WalkOptions& options = {}) {
  std::vector<std::unique_ptr<adapter_detail::AnyState>> states;
  states.reserve(starts.size());
  for (const auto& start : starts) {
    states.push_back(std::make_unique<adapter_detail::StateOf<Space>>(space, measures, start));
  }
  std::vector<std::string> names;
  for (const auto& [name, function] : measures) names.push_back(name);
  return adapter_detail::walk_states(states, names, options);
}

}  // namespace reckon
