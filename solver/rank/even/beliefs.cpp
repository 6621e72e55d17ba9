#include "rank/even/beliefs.hpp"

#include <cassert>
#include <tuple>

#include "rank/variates.hpp"

namespace reckon {

Beliefs::Beliefs(const Meetings& meetings, double prior) : wins_(meetings.nodes()), prior_(prior) {
  for (const Meeting& meeting : meetings.all()) set(meeting);
}

void Beliefs::set(const Meeting& meeting) {
  const auto [a, b, wins, losses, dropped] = meeting;
  wins_[a][b] = wins;
  wins_[b][a] = losses;
  if (dropped == 0) return;
  if (!dropped_) dropped_.emplace(size());
  (*dropped_)[a][b] = (*dropped_)[b][a] = dropped;
}

bool Beliefs::is_proper() const {
  for (int a = 0; a < size() && prior_ == 0; ++a) {
    for (int b = 0; b < size(); ++b) {
      if (a != b && wins_[a][b] == 0) return false;
    }
  }
  return true;
}

Square Beliefs::means() const {
  Square beats(size());
  for (int a = 0; a < size(); ++a) {
    for (int b = 0; b < size(); ++b) beats[a][b] = a == b ? 0 : mean(a, b);
  }
  return beats;
}

Square Beliefs::draw(Random& random) const {
  assert(is_proper());
  Square beats(size());
  for (int a = 0; a < size(); ++a) {
    for (int b = 0; b < a; ++b) {
      std::tie(beats[a][b], beats[b][a]) =
          draw_beta(wins_[a][b] + prior_, wins_[b][a] + prior_, random);
    }
  }
  return beats;
}

}  // namespace reckon
