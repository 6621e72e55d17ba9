#pragma once

#include <span>

#include <vector>

#include "reckon/rank.hpp"

namespace reckon {

/// All the results of one pair, with a < b.
struct Meeting {
  int a = 0, b = 0;
  double wins = 0, losses = 0;  ///< Those of a.
  double dropped = 0;           ///< Draws that count for neither side.

  [[nodiscard]] double games() const { return wins + losses; }
};

/// The results of the pairs that have any, in the order of the pairs.
class Meetings {
 public:
  explicit Meetings(int nodes, bool halves_draws = false)
      : nodes_(nodes), halves_draws_(halves_draws) {}
  /// Throws UsageError.
  Meetings(const Results& results, bool halves_draws);

  /// Returns the pair's results with this one.
  const Meeting& add(const Outcome& outcome);

  [[nodiscard]] int nodes() const { return nodes_; }
  [[nodiscard]] std::span<const Meeting> all() const { return meetings_; }
  [[nodiscard]] std::int64_t possible_pairs() const {
    return std::int64_t{nodes_} * (nodes_ - 1) / 2;
  }

 private:
  int nodes_;
  bool halves_draws_;
  std::vector<Meeting> meetings_;
};

}  // namespace reckon
