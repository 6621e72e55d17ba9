// A user's StateSpace, whose states can only be copied and compared.
#pragma once

#include "reckon/adapter.hpp"
#include "walk/steps.hpp"

namespace reckon {

/// A chain's state, with the one before it and a neighbour under consideration.
class UserPosition {
 public:
  /// Throws UsageError, as every call below may, if the space breaks its rules.
  explicit UserPosition(const adapter_detail::AnyState& start);

  [[nodiscard]] const adapter_detail::AnyState& state() const { return *here_.state; }
  [[nodiscard]] int degree() const { return here_.degree; }
  [[nodiscard]] double weight() const { return here_.weight; }

  /// A neighbour is named by its index, but the way back is listed last, so that finding it takes
  /// one comparison and no search.
  Neighbor neighbor(int index);
  double odds(Neighbor other);
  Neighbor move(Neighbor other);

 private:
  struct Held {
    std::unique_ptr<adapter_detail::AnyState> state;
    int degree = 0;  // 0 until `assess`
    double weight = 0;
  };
  static constexpr Neighbor way_back = no_neighbor - 1;

  static void assess(Held& held);
  void look_at(Neighbor other);
  Held& assessed(Neighbor other);
  void check_way_back();

  Held here_, previous_, candidate_;
  Neighbor candidate_name_ = no_neighbor;
  bool has_moved_ = false;
  std::int64_t moves_until_check_ = 0;
};

struct UserSpace {
  using State = UserPosition;

  static int degree(const State& state) { return state.degree(); }
  static Neighbor neighbor(State& state, int index) { return state.neighbor(index); }
  static double odds(State& state, Neighbor other) { return state.odds(other); }
  static Neighbor move(State& state, Neighbor other) { return state.move(other); }
};

}  // namespace reckon
