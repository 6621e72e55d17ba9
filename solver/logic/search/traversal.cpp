#include "logic/search/traversal.hpp"

#include <algorithm>

#include "logic/search/narrow_component.hpp"
#include "system/machine.hpp"

namespace reckon {

Traversal::Traversal(SearchSpace& space, Style style, int threads, const Budget& budget)
    : space_(space), style_(style), budget_(budget), seats_(threads) {}

Searcher& Traversal::borrow_searcher() {
  Seat& seat = seats_.front();
  if (!seat.searcher) seat.searcher = std::make_unique<Searcher>(space_, style_);
  seat.is_attached = false;
  return *seat.searcher;
}

double Traversal::log_floor() const {
  return whole_ ? whole_->floor(space_.formula).log() : log_zero;
}

double Traversal::run_round(double work, const Deadline& until) {
  // Threads that are all busy meet less often, since the first to stop waits for the last.
  constexpr double longer = 10;
  if (!whole_) paused_ = {whole_ = std::make_shared<Descent>(borrow_searcher(), infinity)};
  fill_seats();
  const bool are_busy = threads() > 1 && std::ranges::count(seats_, nullptr, &Seat::descent) == 0;
  const double steps =
      std::min(1 + work / work_per_step, (are_busy ? longer : 1) * steps_per_round);
  double spent = work_per_step * advance_seats(steps);
  constexpr double wasted_share = 0.02;
  credit_ += wasted_share * spent;
  for (Seat& seat : seats_) {
    if (style_.learns && seat.descent && !until.expired()) spent += hand_over(seat);
  }
  return spent;
}

// All stop once a quarter have. Returns the most steps that one took.
double Traversal::advance_seats(double steps) {
  std::atomic<bool> stop = false;
  std::atomic<int> stopped = 0;
  parallel_ranges(seats_.size(), 1, [&](std::size_t first, std::size_t last) {
    for (Seat& seat : std::span(seats_).subspan(first, last - first)) {
      seat.steps = 0;
      if (!seat.descent) continue;
      if (!seat.searcher) seat.searcher = std::make_unique<Searcher>(space_, style_);
      const std::uint64_t before = seat.searcher->steps();
      if (!std::exchange(seat.is_attached, true)) seat.descent->attach(*seat.searcher);
      seat.descent->advance(*seat.searcher, static_cast<std::uint64_t>(steps), &stop);
      if (4 * ++stopped >= threads()) stop = true;
      seat.steps = seat.searcher->steps() - before;
    }
  });
  return static_cast<double>(1 + std::ranges::max_element(seats_, {}, &Seat::steps)->steps);
}

// A component goes to elimination once the search has spent on it what that would cost.
// Returns the price of one that did.
double Traversal::hand_over(Seat& seat) {
  constexpr double hope = 3;  // how much longer the search is likely to take, or a plan to improve
  const std::optional<Descent::Overdue> overdue =
      credit_ > 0 ? seat.descent->overdue() : std::nullopt;
  if (!overdue) return 0;
  const double spent = work_per_step * static_cast<double>(overdue->steps);
  const Handover result = eliminate_component(space_, overdue->part, hope * spent, budget_);
  if (result.known) {
    seat.descent->settle(overdue->frame, *result.known);
    seat.is_attached = false;
  } else {
    credit_ -= result.work_spent;
    seat.descent->postpone(overdue->frame,
                           std::max(hope * spent, result.price / hope / hope) / work_per_step);
  }
  return result.known ? result.price : 0;
}

void Traversal::fill_seats() {
  for (Seat& seat : seats_) {
    if (!seat.descent) continue;
    seat.descent->collect(space_.circuit.get());
    if (!seat.descent->is_waiting() && !seat.descent->is_finished()) continue;
    paused_.push_back(std::exchange(seat.descent, nullptr));
    seat.is_attached = false;
  }
  for (const auto& descent : paused_) descent->collect(space_.circuit.get());
  std::erase_if(paused_, [](const auto& descent) { return descent->is_finished(); });
  for (Seat& seat : seats_) {
    if (!seat.descent) seat.descent = next_to_run();
  }
}

std::shared_ptr<Descent> Traversal::next_to_run() {
  const auto ready = std::ranges::find(paused_, false, &Descent::is_waiting);
  if (ready != paused_.end()) {
    std::shared_ptr<Descent> descent = std::move(*ready);
    paused_.erase(ready);
    return descent;
  }
  // A branch whose sibling took less is not worth the replay of its decisions.
  auto most = static_cast<std::uint64_t>(steps_per_round / 4);
  Descent* lender = nullptr;
  const auto consider = [&](Descent* descent) {
    if (descent == nullptr || descent->work_to_lend() <= most) return;
    most = descent->work_to_lend();
    lender = descent;
  };
  for (const Seat& seat : seats_) consider(seat.descent.get());
  for (const auto& descent : paused_) consider(descent.get());
  return lender != nullptr ? lender->lend() : nullptr;
}

}  // namespace reckon
