#include "count/case_schedule.hpp"

#include <algorithm>
#include <map>

#include "core/log_math.hpp"
#include "schedule/tunables.hpp"

namespace reckon {
namespace {

// A case that is solved uses only what it needs, so turns are long while cases are being solved.
// The k-th that stays open wastes 1/k of what the first did, which sums to a small part of the
// time.
double quick_turn(double left, std::size_t unstarted, std::size_t open) {
  constexpr double first_share = 1.0 / 64;
  constexpr double longest = 0.5 * nominal_work_rate;
  constexpr double ample_for_easy_case = 0.01 * nominal_work_rate;
  return std::max(std::min(first_share * left, longest) / static_cast<double>(open + 1),
                  std::min(left / static_cast<double>(unstarted) / 2, ample_for_easy_case));
}

}  // namespace

void share_among_cases(std::size_t cases, const std::function<double()>& seconds_left,
                       const std::function<CaseState(std::size_t, double)>& solve) {
  const auto work_left = [&](double /*granted*/) { return seconds_left() * nominal_work_rate; };
  struct OpenCase {
    std::size_t index;
    CaseState state;
    double had;
    int turns = 0;
    Seat seat{};
  };
  std::vector<OpenCase> open;
  for (std::size_t i = 0; i < cases; ++i) {
    const double left = work_left(0);
    if (left <= 0) return;
    const bool takes_all = cases == 1 || left == infinity;
    const double work = takes_all ? left : quick_turn(left, cases - i, open.size());
    const CaseState state = solve(i, work / nominal_work_rate);
    if (state != CaseState::finished && !takes_all) open.push_back({i, state, work});
  }
  if (open.empty()) return;

  Scheduler scheduler(work_left);
  std::map<int, double> waiting{{0, static_cast<double>(open.size())}};  // by their turns so far
  for (OpenCase& own : open) {
    // Each turn starts afresh, so one that is not much longer than the last gains nothing.
    const auto bid = [&](const Horizon& horizon) {
      const double promise = own.state == CaseState::unknown ? tunable::promise::fair : 1;
      return Bid{own.turns == 0 ? promise : promise * tunable::promise::last,
                 std::max(horizon.left / waiting[own.turns], 2 * own.had)};
    };
    const auto advance = [&](double work, const Horizon& /*horizon*/) {
      --waiting[own.turns++];
      own.state = solve(own.index, (own.had = work) / nominal_work_rate);
      own.state == CaseState::finished ? own.seat.reset() : void(++waiting[own.turns]);
    };
    own.seat = scheduler.enter({bid, advance});
  }
  scheduler.run([] { return false; });
}

}  // namespace reckon
