// The four walks (Lee, Xu and Eun 2012), for any state space. A step has three stages, so that a
// caller can take each for many chains at once and overlap their cache misses.
#pragma once

#include <algorithm>
#include <cassert>
#include <concepts>

#include "core/random.hpp"
#include "reckon/walk.hpp"

namespace reckon {

/// Names one of a state's neighbours.
using Neighbor = std::uint32_t;
inline constexpr Neighbor no_neighbor = UINT32_MAX;

/// What walk/adapter/ makes of each kind of space. Unlike the public StateSpace it names a
/// neighbour without building it, and moves in place, so that a step copies no large state.
template <class Space>
concept InPlaceSpace = requires(Space& space, typename Space::State& state, Neighbor other) {
  { space.degree(state) } -> std::same_as<int>;
  /// Those at a lower index than the way back have a lower name, and the others a higher one.
  { space.neighbor(state, 0) } -> std::same_as<Neighbor>;
  /// The target weight over the degree, there against here.
  { space.odds(state, other) } -> std::same_as<double>;
  /// Returns the way back.
  { space.move(state, other) } -> std::same_as<Neighbor>;
};

template <class State>
struct Walker {
  State state;
  Random random;
  Neighbor back = no_neighbor, proposed = 0;
  int index = 0;
};

template <Walk walk, InPlaceSpace Space>
struct Step {
  using Chain = Walker<typename Space::State>;

  // Uniform over the neighbours (equation 6), or for NBRW over those but the last (equation 18).
  static void draw(Space& space, Chain& chain) {
    const int degree = space.degree(chain.state);
    assert(degree >= 1);
    const bool avoids = walk == Walk::nbrw && chain.back != no_neighbor;
    chain.index = chain.random.below(avoids ? degree - 1 : degree);
    if constexpr (requires { space.prefetch_neighbor(chain.state, 0); }) {
      space.prefetch_neighbor(chain.state, chain.index);
    }
  }

  static void propose(Space& space, Chain& chain) {
    chain.proposed = walk == Walk::nbrw ? other_than_back(space, chain, chain.index)
                                        : space.neighbor(chain.state, chain.index);
    if constexpr (requires { space.prefetch(chain.proposed); }) space.prefetch(chain.proposed);
  }

  /// Returns whether the chain moved.
  static bool settle(Space& space, Chain& chain) {
    Neighbor next = chain.proposed;
    if constexpr (walk == Walk::mhrw || walk == Walk::mhda) {
      const double odds = space.odds(chain.state, next);
      if (chain.random.uniform() >= odds) return false;  // Algorithm 1, equation 7
      // Algorithm 2: a second proposal (equation 29), and its acceptance (equation 28).
      if (walk == Walk::mhda && next == chain.back && space.degree(chain.state) > 1) {
        const Neighbor other =
            other_than_back(space, chain, chain.random.below(space.degree(chain.state) - 1));
        const double ratio = std::min(space.odds(chain.state, other), 1.0) / std::min(odds, 1.0);
        if (chain.random.uniform() < ratio * ratio) next = other;
      }
    }
    chain.back = space.move(chain.state, next);
    return true;
  }

  static bool take(Space& space, Chain& chain) {
    draw(space, chain);
    propose(space, chain);
    return settle(space, chain);
  }

 private:
  // Those from the way back onwards are one place further. A dead end has only the way back.
  static Neighbor other_than_back(Space& space, Chain& chain, int index) {
    const int further = space.neighbor(chain.state, index) >= chain.back ? 1 : 0;
    return space.neighbor(chain.state, std::min(index + further, space.degree(chain.state) - 1));
  }
};

/// Calls `use` with the walk as a constant.
template <class Use>
auto with_walk(Walk walk, Use use) {
  if (walk == Walk::srw) return use(std::integral_constant<Walk, Walk::srw>());
  if (walk == Walk::nbrw) return use(std::integral_constant<Walk, Walk::nbrw>());
  if (walk == Walk::mhrw) return use(std::integral_constant<Walk, Walk::mhrw>());
  return use(std::integral_constant<Walk, Walk::mhda>());
}

}  // namespace reckon
