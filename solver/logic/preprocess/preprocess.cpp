#include "logic/preprocess/preprocess.hpp"

#include <algorithm>

#include "logic/narrow_order.hpp"
#include "logic/preprocess/steps.hpp"
#include "logic/propagator.hpp"

namespace reckon {
namespace {

bool run_rounds(Formula& formula, double work, const Deadline& until, Preprocessing steps,
                double patience) {
  // A round that gains less is the last. Any step may take a part of what is left, so that a slow
  // one cannot starve the others.
  constexpr double least_gain = 0.01;
  constexpr double share_per_step = 0.25;
  constexpr double settling_steps_per_literal = 15;
  double steps_left = work / work_per_step;
  const auto size = [&] {
    const auto hidden = std::ranges::count(formula.variables, true, &Formula::Boolean::is_hidden);
    return std::array{1.0 * formula.size(), static_cast<double>(hidden),
                      static_cast<double>(formula.literal_count())};
  };
  bool was_cut_short = false;
  const auto run = [&](bool is_wanted, auto step, auto&&... arguments) {
    if (!is_wanted || formula.clauses.empty()) return;
    if (steps_left <= 0 || until.expired()) return void(was_cut_short = true);
    Effort effort(share_per_step * steps_left, patience / work_per_step, until);
    step(formula, effort, arguments...);
    was_cut_short = was_cut_short || effort.is_used_up();
    steps_left -= effort.spent() + settling_steps_per_literal * size().back();
    settle(formula);
  };
  Random random(0, 0);
  for (bool is_first = true, has_gained = true; has_gained; is_first = false) {
    const auto before = size();
    run(steps.twins, merge_twins);
    run(steps.parity, reduce_parity, is_first);
    run(steps.subsumption, subsume);
    run(steps.backbone && is_first, find_backbone, random);
    run(steps.blocked_clauses && formula.is_projected(), remove_blocked_clauses);
    run(steps.resolution, eliminate_variables);
    run(steps.vivification, vivify, random);
    has_gained = !std::ranges::equal(
        size(), before, [](double now, double then) { return now >= (1 - least_gain) * then; });
    if (has_gained || !formula.is_projected() || !std::exchange(steps.definitions, false)) continue;
    run(true, show_defined_variables);
    has_gained = true;
  }
  return !was_cut_short;
}

double frontier_cost(const Formula& formula, double work) {
  constexpr double ordering_steps = 1e6;
  constexpr double work_per_literal = 2e4;  // ten times what an order takes
  if (work_per_literal * static_cast<double>(formula.literal_count()) > work) return infinity;
  const std::optional<NarrowOrder> order = narrow_order(formula, ordering_steps);
  return order ? order->cost : infinity;
}

}  // namespace

// To resolve some hidden variables away can widen a narrow formula, whose projection was easy.
bool preprocess(Formula& formula, double work, const Deadline& until, Preprocessing steps,
                double patience) {
  constexpr double most_widening = 4;
  settle(formula);
  const double cost =
      formula.is_projected() && steps.resolution ? frontier_cost(formula, work) : infinity;
  if (cost == infinity) return run_rounds(formula, work, until, steps, patience);
  Formula narrow = formula;
  const bool is_done = run_rounds(formula, work, until, steps, patience);
  if (!formula.is_projected() || frontier_cost(formula, work) < most_widening * cost)
    return is_done;
  formula = std::move(narrow);
  steps.resolution = false;
  return run_rounds(formula, work, until, steps, patience);
}

}  // namespace reckon
