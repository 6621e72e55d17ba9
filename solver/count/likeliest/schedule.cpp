#include "count/likeliest/schedule.hpp"

namespace reckon {
namespace {

struct OpenPart {
  Part* part;
  std::unique_ptr<Rounds> rounds{};
};

// With no variable to choose, it only needs its sum. The final count is better at a hard one.
bool is_left_to_count(const Part& part, double work) {
  constexpr double enough_work = 3e8;
  return !part.has_choice && part.best.has_weight() && work > enough_work;
}

}  // namespace

Stop run_rounds(Parts& parts, Campaign& campaign) {
  // With a budget in work, every part still gets the rounds that take a moment.
  constexpr double always_affordable = 2e8;
  constexpr double turns_per_round = 3;
  const Budget& budget = campaign.budget;
  double work_left = budget.repeatable() ? budget.sampling_work_left() : infinity;
  std::multimap<double, OpenPart> open;  // by the work of their next rounds
  for (Part& part : parts.all()) open.emplace(0, OpenPart{&part});
  while (!open.empty()) {
    const double work = open.begin()->first;
    auto [part, rounds] = std::move(open.extract(open.begin()).mapped());
    if (work > always_affordable && (work_left -= turns_per_round * work) < 0) return Stop::samples;
    budget.deadline.check();
    campaign.show(work);
    if (campaign.is_overtaken && campaign.is_overtaken(work)) break;
    if (!rounds) rounds = Rounds::for_part(*part, campaign);
    rounds->run_next();
    if (part->standing(false).log_ceiling == log_zero) break;
    const double next = rounds->work();
    if (part->parts || part->best.is_proved() || is_left_to_count(*part, next)) {
      rounds.reset();
      part->graph = {};
      for (Part& own : part->parts ? part->parts->all() : std::span<Part>())
        open.emplace(0, OpenPart{&own});
    } else {
      open.emplace(next, OpenPart{part, std::move(rounds)});
    }
  }
  return Stop::solved;
}

}  // namespace reckon
