#include "logic/search/search.hpp"

#include <algorithm>

#include "logic/search/decomposition.hpp"
#include "logic/search/narrow_component.hpp"
#include "system/machine.hpp"

namespace reckon {
namespace {

// Threads meet after this many steps, to share out work: waiting for each other against idling.
constexpr double steps_per_round = 4e5;

}  // namespace

Search::Search(Formula formula, double planning_work, const Budget& budget, Goal goal)
    : budget_(budget) {
  constexpr double elimination_share = 0.2;  // of the memory
  budget_.bytes *= elimination_share;
  // Which thread counts what depends on the clock, and the last bits of a weighted count on that.
  const double searcher_bytes = Searcher::bytes(formula);
  const int threads = static_cast<int>(std::clamp(budget.bytes / 3 / searcher_bytes, 1.0,
                                                  budget.counts_work() ? 1.0 : budget.threads));
  const double cache_bytes =
      std::max(budget.bytes - budget_.bytes - threads * searcher_bytes, budget.bytes / 4);
  std::vector<double> bonus = arrange_by_plan(formula, planning_work, budget);
  space_ = std::make_shared<SearchSpace>(std::move(formula), std::move(bonus), cache_bytes,
                                         budget.seed_for(Purpose::search), goal);
  seats_.resize(threads);
  seats_[0].searcher = std::make_unique<Searcher>(*space_);
  whole_ = std::make_shared<Descent>(*seats_[0].searcher, infinity);
  paused_ = {whole_};
}

std::optional<Amount> Search::resume(double work, const Deadline& until) {
  for (; !whole_->is_finished(); work -= work_per_step * steps_per_round) {
    if (work <= 0 || until.expired() || is_pointless()) return std::nullopt;
    fill_seats();
    run_round(static_cast<std::uint64_t>(std::min(1 + work / work_per_step, steps_per_round)));
    for (Seat& seat : seats_) {
      if (seat.descent && !until.expired()) work -= hand_over(seat);
    }
  }
  if (space_->circuit) space_->circuit->root = whole_->node();
  return space_->formula.constant * whole_->count();
}

void Search::raise_floor(double work, const Deadline& until) {
  constexpr double patience_growth = 4;
  Searcher& searcher = *seats_[0].searcher;
  seats_[0].is_attached = false;
  for (double patience = steps_per_round; work > 0 && !until.expired();
       patience *= patience_growth) {
    Descent descent(searcher, patience);
    descent.attach(searcher);
    for (; !descent.is_finished() && work > 0 && !until.expired();
         work -= work_per_step * steps_per_round)
      descent.advance(searcher, static_cast<std::uint64_t>(steps_per_round));
    log_floor_ = std::max(log_floor_, log_floor_of(descent));
    if (!descent.is_partial()) return;
  }
}

void Search::run_round(std::uint64_t steps) {
  parallel_ranges(seats_.size(), 1, [&](std::size_t first, std::size_t last) {
    for (Seat& seat : std::span(seats_).subspan(first, last - first)) {
      if (!seat.descent) continue;
      if (!seat.searcher) seat.searcher = std::make_unique<Searcher>(*space_);
      if (!std::exchange(seat.is_attached, true)) seat.descent->attach(*seat.searcher);
      seat.descent->advance(*seat.searcher, steps);
    }
  });
}

// A component goes to elimination once the search has spent on it what that would cost.
// Returns the price of one that did.
double Search::hand_over(Seat& seat) {
  constexpr double wasted_share = 0.02;
  constexpr double hope = 3;  // how much longer the search is likely to take, or a plan to improve
  credit_ += wasted_share * work_per_step * steps_per_round / static_cast<double>(seats_.size());
  const std::optional<Descent::Overdue> overdue =
      credit_ > 0 ? seat.descent->overdue() : std::nullopt;
  if (!overdue) return 0;
  const double spent = work_per_step * static_cast<double>(overdue->steps);
  const Handover result = eliminate_component(*space_, overdue->part, hope * spent, budget_);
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

void Search::fill_seats() {
  for (Seat& seat : seats_) {
    if (!seat.descent) continue;
    seat.descent->collect(space_->circuit.get());
    if (!seat.descent->is_waiting() && !seat.descent->is_finished()) continue;
    paused_.push_back(std::exchange(seat.descent, nullptr));
    seat.is_attached = false;
  }
  for (const auto& descent : paused_) descent->collect(space_->circuit.get());
  std::erase_if(paused_, [](const auto& descent) { return descent->is_finished(); });
  for (Seat& seat : seats_) {
    if (!seat.descent) seat.descent = next_to_run();
  }
}

std::shared_ptr<Descent> Search::next_to_run() {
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

double Search::log_floor_of(const Descent& descent) const {
  return space_->formula.constant.log() + descent.floor(space_->formula).log();
}

}  // namespace reckon
