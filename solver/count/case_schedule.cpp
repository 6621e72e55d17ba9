#include "count/case_schedule.hpp"

#include <algorithm>

#include "core/log_math.hpp"

namespace reckon {

CaseSchedule::CaseSchedule(std::size_t cases) : cases_(cases) {}

// A case that is solved uses only what it needs, so turns are long while cases are being solved.
// The k-th that stays open wastes 1/k of what the first did, which sums to a small part of the
// time.
double CaseSchedule::quick_turn(double seconds_left) const {
  constexpr double first_share = 1.0 / 64;
  constexpr double longest = 0.5;
  constexpr double ample_for_easy_case = 0.01;
  if (cases_ == 1 || seconds_left == infinity) return seconds_left;
  const double equal_share = seconds_left / static_cast<double>(cases_ - started_);
  return std::max(
      std::min(first_share * seconds_left, longest) / static_cast<double>(next_pass_.size() + 1),
      std::min(equal_share / 2, ample_for_easy_case));
}

std::optional<CaseSchedule::Turn> CaseSchedule::next(double seconds_left) {
  if (seconds_left <= 0) return std::nullopt;
  if (started_ < cases_) {
    const double seconds = quick_turn(seconds_left);
    return Turn{started_++, seconds};
  }
  while (!this_pass_.empty() || !next_pass_.empty()) {
    if (this_pass_.empty()) {
      std::ranges::stable_sort(next_pass_, {}, &OpenCase::has_answer);
      this_pass_.assign(next_pass_.begin(), next_pass_.end());
      next_pass_.clear();
    }
    const double equal_share = seconds_left / static_cast<double>(this_pass_.size());
    const OpenCase open = this_pass_.front();
    this_pass_.pop_front();
    // Each turn starts afresh, so one that is not much longer than the last gains nothing.
    const double seconds = std::max(equal_share, 2 * open.seconds_had);
    if (seconds <= seconds_left) return Turn{open.index, seconds};
  }
  return std::nullopt;
}

void CaseSchedule::finish(Turn turn, const Summary& answer) {
  if (answer.stop == Stop::time && cases_ > 1 && turn.seconds != infinity)
    next_pass_.push_back({turn.index, turn.seconds, answer.status != Status::unknown});
}

}  // namespace reckon
