#include "rank/showing_order.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/random.hpp"
#include "core/text.hpp"

namespace reckon {

ShowingOrder::ShowingOrder(std::uint64_t seed, std::span<const Outcome> earlier)
    : seed_(seed), earlier_(earlier.size()) {
  for (const Outcome& outcome : earlier)
    ++meetings_[std::minmax(outcome.winner, outcome.loser)].count;
}

Pair ShowingOrder::of(Pair pair) const {
  const auto [low, high] = std::minmax(pair.a, pair.b);
  const auto found = meetings_.find({low, high});
  const std::uint64_t count = found == meetings_.end() ? 0 : found->second.count;
  Random coin(derive_seed(derive_seed(seed_, low), high), count / 2);
  return (coin.uniform() < 0.5) == (count % 2 == 0) ? Pair{low, high} : Pair{high, low};
}

void ShowingOrder::add(const Outcome& outcome) {
  const bool first_won = of({outcome.winner, outcome.loser}).a == outcome.winner;
  Meetings& meetings = meetings_[std::minmax(outcome.winner, outcome.loser)];
  if (meetings.count++ % 2 == 0) meetings.lead = 0;
  if (outcome.is_draw) return;
  ++(first_won ? first_wins_ : second_wins_);
  variance_ -= meetings.lead * meetings.lead;
  meetings.lead += first_won ? 1 : -1;
  variance_ += meetings.lead * meetings.lead;
}

// If the order does not matter, each coin gives its lead a random sign.
std::optional<std::string> ShowingOrder::warning() const {
  constexpr double deviations = 2.8;  // one fair judge in 200 is warned of
  const double lead = first_wins_ - second_wins_;
  if (lead * lead <= deviations * deviations * variance_) return std::nullopt;
  return fmt::format(
      "the order matters to the judge: the {} of the pair won {:.0f} of {:.0f}. The order was "
      "random, so this favours no node, but each comparison says less{}",
      lead > 0 ? "first" : "second", std::max(first_wins_, second_wins_),
      first_wins_ + second_wins_,
      earlier_ == 0 ? ""
                    : fmt::format(". Unless it was random for the {} too, the ranking is biased",
                                  counted(earlier_, "earlier result")));
}

}  // namespace reckon
