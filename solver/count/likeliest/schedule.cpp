#include "count/likeliest/schedule.hpp"

namespace reckon {
namespace {

// With no variable to choose, it only needs its sum. The final count is better at a hard one.
bool is_left_to_count(const Part& part, double work) {
  constexpr double enough_work = 3e8;
  return !part.has_choice && part.best.has_weight() && work > enough_work;
}

// With a budget in work, every part still gets the rounds that take a moment.
Bid bid_for(double work, const Horizon& horizon, const Budget& budget) {
  constexpr double always_affordable = 2e8;
  constexpr double turns_per_round = 3;
  if (work <= always_affordable) return {.promise = 1, .reserve = 1};
  return {1, std::min(turns_per_round * work, budget.repeatable() ? infinity : horizon.left), 1};
}

}  // namespace

Stop run_rounds(Parts& parts, Campaign& campaign, Engine whole,
                const std::function<bool()>& is_overtaken) {
  const Budget& budget = campaign.budget;
  Scheduler scheduler = budget.scheduler(budget.sampling_work_left());
  std::map<Part*, Seat> open;
  bool is_impossible = false;
  const std::function<void(Part&)> enter = [&](Part& part) {
    const auto held = std::make_shared<std::unique_ptr<Rounds>>();
    const auto bid = [&, held](const Horizon& horizon) {
      return bid_for(*held ? (*held)->work() : 0, horizon, budget);
    };
    const auto advance = [&, held](double /*work*/, const Horizon& /*horizon*/) {
      std::unique_ptr<Rounds>& rounds = *held;
      budget.deadline.check();
      campaign.show(rounds ? rounds->work() : 0);
      if (!rounds) rounds = Rounds::for_part(part, campaign);
      rounds->run_next();
      is_impossible = part.standing(false).log_ceiling == log_zero;
      if (!part.parts && !part.best.is_proved() && !is_left_to_count(part, rounds->work())) return;
      rounds.reset();
      part.graph = {};
      open.erase(&part);
      std::ranges::for_each(part.parts ? part.parts->all() : std::span<Part>(), enter);
    };
    open[&part] = scheduler.enter({bid, advance});
  };
  std::ranges::for_each(parts.all(), enter);
  Seat beside;
  if (whole.bid) {
    const auto bid = [&](const Horizon& horizon) {
      Bid own = whole.bid(horizon);
      own.promise *= static_cast<double>(open.size());
      return own;
    };
    beside = scheduler.enter({bid, whole.advance});
  }
  if (scheduler.run([&] { return open.empty() || is_impossible || is_overtaken(); }))
    return Stop::solved;
  return budget.repeatable() ? Stop::samples : Stop::time;
}

}  // namespace reckon
