#pragma once

#include <map>
#include <span>

#include "reckon/rank.hpp"

namespace reckon {

/// Which of a pair a judge is shown first. Of each two meetings of a pair, a coin picks the one in
/// which each goes first, so a liking for a place cancels.
class ShowingOrder {
 public:
  /// Nothing shows in which order the earlier ones were asked, so they are only counted.
  ShowingOrder(std::uint64_t seed, std::span<const Outcome> earlier);

  /// For the pair's next meeting.
  [[nodiscard]] Pair of(Pair pair) const;
  void add(const Outcome& outcome);
  /// If one place has won more often than the coins explain.
  [[nodiscard]] std::optional<std::string> warning() const;

 private:
  struct Meetings {
    std::uint64_t count = 0;
    int lead = 0;  // of the first place, under the present coin
  };

  std::uint64_t seed_;
  std::size_t earlier_;
  std::map<std::pair<int, int>, Meetings> meetings_;
  double first_wins_ = 0, second_wins_ = 0, variance_ = 0;
};

}  // namespace reckon
