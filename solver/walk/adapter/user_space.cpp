#include "walk/adapter/user_space.hpp"

#include <cassert>
#include <climits>
#include <cmath>

#include "reckon/errors.hpp"

namespace reckon {

UserPosition::UserPosition(const adapter_detail::AnyState& start)
    : here_{start.copy()}, previous_{start.copy()}, candidate_{start.copy()} {
  assess(here_);
  if (here_.weight == 0) throw UsageError("a start must have a weight above 0");
}

void UserPosition::assess(Held& held) {
  const std::size_t degree = held.state->degree();
  if (degree < 1 || degree > INT_MAX) {
    throw UsageError("a state that a walk meets must have from 1 to 2^31 - 1 neighbours");
  }
  held.degree = static_cast<int>(degree);
  held.weight = held.state->weight();
  if (!std::isfinite(held.weight) || held.weight < 0) {
    throw UsageError("a state's weight must be finite and not negative");
  }
}

void UserPosition::look_at(Neighbor other) {
  assert(other < static_cast<Neighbor>(here_.degree));
  if (other == candidate_name_) return;
  candidate_.state->become_neighbor(*here_.state, other);
  candidate_.degree = 0;
  candidate_name_ = other;
}

UserPosition::Held& UserPosition::assessed(Neighbor other) {
  if (other == way_back) return previous_;
  look_at(other);
  if (candidate_.degree == 0) assess(candidate_);
  return candidate_;
}

Neighbor UserPosition::neighbor(int index) {
  const int last = here_.degree - 1;
  if (!has_moved_) return index;
  if (index == last) return way_back;
  look_at(index);
  return candidate_.state->equals(*previous_.state) ? last : index;
}

double UserPosition::odds(Neighbor other) {
  const Held& there = assessed(other);
  return there.weight / here_.weight * here_.degree / there.degree;
}

Neighbor UserPosition::move(Neighbor other) {
  std::swap(here_, assessed(other));
  if (other != way_back) std::swap(previous_, candidate_);
  candidate_name_ = no_neighbor;
  has_moved_ = true;
  if (--moves_until_check_ < 0) check_way_back();
  return way_back;
}

// One-way or repeated neighbours would bias every estimate, and nothing else would show it.
void UserPosition::check_way_back() {
  constexpr std::int64_t moves_per_checked_neighbor = 16;  // fewer find a rare fault sooner
  int listed = 0;
  for (int index = 0; index < here_.degree; ++index) {
    look_at(index);
    listed += candidate_.state->equals(*previous_.state) ? 1 : 0;
  }
  if (listed != 1) {
    throw UsageError(listed == 0 ? "neighbours must be mutual, but a state lists one that does not "
                                   "list it"
                                 : "a state lists one of its neighbours more than once");
  }
  moves_until_check_ = moves_per_checked_neighbor * here_.degree;
}

}  // namespace reckon
