#include "rank/meetings.hpp"

#include <algorithm>
#include <cassert>

#include "system/run_limits.hpp"

namespace reckon {
namespace {

std::pair<int, int> key_of(const Outcome& outcome) {
  return std::minmax(outcome.winner, outcome.loser);
}

}  // namespace

Meetings::Meetings(const Results& results, bool halves_draws)
    : Meetings(static_cast<int>(results.names.size()), halves_draws) {
  constexpr double heaviest = 1e15;  // one more comparison still changes such a count
  std::vector<Outcome> outcomes = results.outcomes;
  std::ranges::stable_sort(outcomes, {}, key_of);
  for (const Outcome& outcome : outcomes) {
    const auto [low, high] = key_of(outcome);
    require(low >= 0 && low < high && high < nodes_,
            "an outcome needs two different nodes from the list of names");
    require(outcome.weight >= 0 && outcome.weight <= heaviest,
            "an outcome's weight must be from 0 to 1e15");
    if (outcome.weight > 0) add(outcome);
  }
}

const Meeting& Meetings::add(const Outcome& outcome) {
  const auto key = key_of(outcome);
  assert(key.first < key.second);
  const auto sides = [](const Meeting& meeting) { return std::pair(meeting.a, meeting.b); };
  auto found = std::ranges::lower_bound(meetings_, key, {}, sides);
  if (found == meetings_.end() || sides(*found) != key)
    found = meetings_.insert(found, {key.first, key.second});
  if (!outcome.is_draw) {
    (outcome.winner == found->a ? found->wins : found->losses) += outcome.weight;
  } else if (halves_draws_) {
    found->wins += outcome.weight / 2;
    found->losses += outcome.weight / 2;
  } else {
    found->dropped += outcome.weight;
  }
  return *found;
}

}  // namespace reckon
