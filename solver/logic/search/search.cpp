#include "logic/search/search.hpp"

#include <algorithm>

#include "logic/search/decomposition.hpp"
#include "logic/search/heavy_witness.hpp"

namespace reckon {
namespace {

constexpr double elimination_share = 0.2;  // of the memory
// A plain decision looks at every open clause, so on a larger formula no forecast is made.
constexpr std::size_t most_plain_literals = 2'000'000;

double bytes_per_thread(const Formula& formula) {
  return Searcher::bytes(formula) * (formula.literal_count() <= most_plain_literals ? 2 : 1);
}

// Which thread counts what depends on the clock, and the last bits of a weighted count on that.
int threads_for(const Formula& formula, const Budget& budget) {
  return static_cast<int>(std::clamp(budget.bytes / 3 / bytes_per_thread(formula), 1.0,
                                     budget.counts_work() ? 1.0 : budget.threads));
}

std::shared_ptr<SearchSpace> space_for(Formula formula, double planning_work, const Budget& budget,
                                       Goal goal) {
  const double cache_bytes = std::max((1 - elimination_share) * budget.bytes -
                                          threads_for(formula, budget) * bytes_per_thread(formula),
                                      budget.bytes / 4);
  make_witness_heavy(formula, planning_work / 4);
  std::vector<double> bonus = arrange_by_plan(formula, planning_work, budget);
  return std::make_shared<SearchSpace>(std::move(formula), std::move(bonus), cache_bytes,
                                       budget.seed_for(Purpose::search), goal);
}

}  // namespace

Search::Search(Formula formula, double planning_work, const Budget& budget, Goal goal,
               double horizon)
    : budget_(budget.with_memory(elimination_share)),
      horizon_(horizon),
      literals_(formula.literal_count()),
      is_projected_(formula.is_projected()),
      space_(space_for(std::move(formula), planning_work, budget, goal)),
      learning_(*space_, learning_style, threads_for(space_->formula, budget), budget_),
      plain_(*space_, plain_style, threads_for(space_->formula, budget), budget_),
      forecast_(budget.seed_for(Purpose::search)) {}

double Search::forecast_work() const {
  const double slowness =
      (1 + spent_[forecasting] + spent_[plain]) / (1 + counted_[forecasting] + counted_[plain]);
  return slowness * work_per_step * forecast_.steps() / plain_.threads();
}

bool Search::expects_to_finish() const {
  constexpr int fewest_passes = 4;
  constexpr double hope = 1.5;  // for the cache
  return forecast_.passes() >= fewest_passes && forecast_work() < hope * horizon_;
}

// Nobody can tell how long learning will take. If it goes first for as long as the plain search
// needs, the two take at most twice as long as the better (Karlin and others 1988). Where there is
// no time for that, their floors decide: they rise to the same count.
bool Search::plain_leads() const {
  constexpr double margin = 1.5;
  constexpr double overdue = 3;
  constexpr double staying_power = 0.2;  // so that equals do not take turns
  const double needed = forecast_work();
  if (spent_[plain] > overdue * needed) return spent_[plain] < spent_[learning];
  if (spent_[learning] > needed) return true;
  if (spent_[learning] < horizon_ - margin * needed) return false;
  const double log_pace = plain_.log_floor() - (1 - staying_power) * std::log(spent_[plain] + 1);
  return log_pace == log_zero ||
         log_pace > learning_.log_floor() - (1 - staying_power) * std::log(spent_[learning]);
}

double Search::share_for_listing() const {
  constexpr double few = 30;
  constexpr double most_share = 4;
  constexpr double work_per_literal = 1e4;  // to set CaDiCaL up, several times over
  constexpr double bytes_per_literal = 60, bytes_per_value = 12;
  const auto literals = static_cast<double>(literals_);
  const auto listed = static_cast<double>(listing_ ? listing_->size() : 0);
  const double met = std::max(listed, static_cast<double>(learning_.whole().solutions_met()));
  const double bytes =
      bytes_per_literal * literals + bytes_per_value * listed * space_->formula.size();
  const bool is_due = spent_[learning] > work_per_literal * literals && bytes < budget_.bytes;
  return is_due && met < few * few ? most_share / (1 + met * met / (few * few)) : 0;
}

std::array<double, Search::ways> Search::shares() const {
  constexpr double head_start = 5e8;  // most formulas need no more
  constexpr double out_of_reach = 100;
  constexpr double trailing = 0.06;
  std::array<double, ways> share{1};
  if (spent_[learning] < head_start) return share;
  if (literals_ <= most_plain_literals && forecast_work() < out_of_reach * horizon_)
    share[forecasting] = 1.0 / (3 + forecast_.passes());
  if (is_projected_ && literals_ <= most_plain_literals &&
      (!frontier_ || frontier_->work_left() < horizon_))
    share[eliminating] = 2;
  if (expects_to_finish()) {
    share[plain] = 1;
    share[plain_leads() ? learning : plain] = trailing;
  } else {
    share[listing] = share_for_listing();
  }
  return share;
}

double Search::take_turn(Way way, double work, const Deadline& until) {
  if (way == learning) return learning_.run_round(work, until);
  if (way == plain) return plain_.run_round(work, until);
  if (way == forecasting) {
    Searcher& searcher = plain_.borrow_searcher();
    const std::uint64_t before = searcher.steps();
    forecast_.advance(searcher, static_cast<std::uint64_t>(Traversal::steps_per_round));
    return work_per_step * static_cast<double>(searcher.steps() - before + 1);
  }
  if (way == eliminating) {
    if (!frontier_) frontier_.emplace(space_->formula, budget_.bytes, space_->circuit != nullptr);
    return frontier_->advance(work_per_step * Traversal::steps_per_round);
  }
  if (!listing_) listing_.emplace(space_->formula, budget_.deadline);
  return listing_->advance(work, until, budget_);
}

std::optional<Known> Search::result() {
  for (const Traversal* traversal : {&learning_, &plain_}) {
    if (traversal->is_finished())
      return Known{traversal->whole().count(), traversal->whole().node()};
  }
  const auto known_by = [&](auto& way) {
    return Known{way->count(), space_->circuit ? way->add_to(*space_->circuit) : Circuit::none};
  };
  if (listing_ && listing_->is_finished()) return known_by(listing_);
  if (frontier_ && frontier_->is_finished()) return known_by(frontier_);
  return std::nullopt;
}

// Weighted fair queueing, as in the Scheduler, but with turns that tell what they took.
std::optional<Amount> Search::resume(double work, const Deadline& until) {
  for (;;) {
    if (const std::optional<Known> known = result()) {
      if (space_->circuit) space_->circuit->root = known->node;
      return space_->formula.constant * known->count;
    }
    if (work <= 0 || until.expired() || is_pointless()) return std::nullopt;
    const std::array<double, ways> share = shares();
    Way next = learning;
    for (const Way way : {forecasting, plain, listing, eliminating}) {
      if (share[way] == 0) served_[way] = served_[learning];
      if (served_[way] < served_[next]) next = way;
    }
    const Stopwatch watch;
    const double counted = take_turn(next, work, until);
    const double spent = budget_.counts_work() ? counted : watch.seconds() * nominal_work_rate;
    counted_[next] += counted;
    spent_[next] += spent;
    served_[next] += spent / share[next];
    work -= counted;
  }
}

void Search::raise_floor(double work, const Deadline& until) {
  constexpr double patience_growth = 4;
  constexpr double steps_per_round = Traversal::steps_per_round;
  Searcher& searcher = learning_.borrow_searcher();
  for (double patience = steps_per_round; work > 0 && !until.expired();
       patience *= patience_growth) {
    Descent descent(searcher, patience);
    descent.attach(searcher);
    for (; !descent.is_finished() && work > 0 && !until.expired();
         work -= work_per_step * steps_per_round)
      descent.advance(searcher, static_cast<std::uint64_t>(steps_per_round));
    log_floor_ = std::max(log_floor_, descent.floor(space_->formula).log());
    if (!descent.is_partial()) return;
  }
}

double Search::log_floor() const {
  return space_->formula.constant.log() +
         std::max({log_floor_, learning_.log_floor(), plain_.log_floor(),
                   listing_ ? listing_->count().log() : log_zero});
}

}  // namespace reckon
