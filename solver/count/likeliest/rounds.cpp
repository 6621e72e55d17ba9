#include "count/likeliest/rounds.hpp"

#include "exact/component_elimination.hpp"
#include "optimize/maximise.hpp"
#include "system/machine.hpp"

namespace reckon {

std::unique_ptr<Rounds> Rounds::for_part(Part& part, Campaign& campaign) {
  return (part.graph.has_sums() ? query_rounds : maximum_rounds)(part, campaign);
}

Rounds::Rounds(Part& part, Campaign& campaign, double plan_share)
    : part_(part),
      graph_(part.graph),
      campaign_(campaign),
      budget_(campaign.budget),
      plan_bytes_(plan_share * budget_.bytes) {}

double Rounds::within_time(double work, double turns) const {
  constexpr double least_work = 1e7;
  return budget_.repeatable()
             ? work
             : std::clamp(budget_.serial_work_left() / turns, std::min(least_work, work), work);
}

void Rounds::run_next() {
  constexpr double growth = 2.5;
  constexpr double first_work_per_factor = 3e4;  // about what it takes to plan
  constexpr double least_work = 2e7;
  if (work_ == 0) {
    begin();
    work_ =
        std::max(least_work, first_work_per_factor * static_cast<double>(graph_.factors.size()));
    return;
  }
  run(work_);
  work_ *= growth;
}

Planner& Rounds::planner() {
  if (!planner_) {
    planner_.emplace(graph_,
                     PlanGoal{.entries = plan_bytes_ / sizeof(double), .keeps_tables = true},
                     budget_.seed_for(Purpose::plan), budget_.deadline);
  }
  return *planner_;
}

void Rounds::eliminate() {
  campaign_.show(planner_->price());
  Incumbent found;
  maximise(graph_, *planner_->best(), found, budget_.deadline);
  part_.best = std::move(found);
  set_weight_is_exact(true);
  is_proved_by("elimination");
}

bool Rounds::try_elimination(double work) {
  constexpr double turns_worth = 10;  // a plan runs if it costs no more than this many turns
  if (planner().price() > work) {
    const double left = budget_.work_left();
    plan_while_it_pays(planner(), {left, 4 * work / left}, budget_);
    // One that fits now, but might not after this round and the next, runs now.
    constexpr double safe_share = 0.7;
    const double price = planner().price();
    const double reach = safe_share * budget_.work_left();
    const bool is_last_chance = price + turns_worth * work > reach;
    if (price > reach || (price > turns_worth * work && !is_last_chance)) return false;
  }
  eliminate();
  return true;
}

void Rounds::eliminate_at_any_cost(double work) {
  constexpr double planning_share = 0.1;
  plan_while_it_pays(planner(), {work, planning_share}, budget_);
  if (planner().price() <= work) return eliminate();
  campaign_.work_out_of_reach += planner().best() ? planner().price() : planner().uncut().work();
}

bool Rounds::is_proved_by(const char* engine) {
  if (part_.best.is_proved()) ++campaign_.proofs[engine];
  return part_.best.is_proved();
}

void Rounds::set_weight_is_exact(bool is_exact) {
  part_.weight_is_exact = is_exact;
  if (is_exact) {
    campaign_.wide_sums.erase(&part_);
  } else {
    campaign_.wide_sums.insert(&part_);
  }
}

void Rounds::in_slices(double work, const std::function<void(double)>& engine) {
  constexpr double longest_slice = 1e10;
  const double slices = std::ceil(work / longest_slice);
  for (int slice = 0; slice < slices && !part_.best.is_proved(); ++slice) {
    engine(work / slices);
    campaign_.show(work / slices);
  }
}

void Rounds::side_by_side(const std::function<void()>& improve,
                          const std::function<void(Incumbent&)>& prove, const char* prover) {
  Incumbent copy = part_.best;
  std::atomic<bool> is_over = false;
  std::exception_ptr failure;
  try {
    reckon::side_by_side(2, [&](std::size_t i) {
      if (i == 1) return is_over ? void() : prove(copy);
      improve();
      is_over = part_.best.is_proved();
    });
  } catch (...) {
    failure = std::current_exception();
  }
  if (!is_proved_by("local search")) {
    part_.best.merge(copy);
    is_proved_by(prover);
  }
  if (failure && !part_.best.is_proved()) std::rethrow_exception(failure);
}

}  // namespace reckon
