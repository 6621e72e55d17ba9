#include "optimize/held_sums.hpp"

#include <algorithm>

#include "core/vector_math.hpp"
#include "exact/elimination.hpp"
#include "structure/narrow_remainder.hpp"

namespace reckon {
namespace {

// The best peaks that differ on the cutset. Their sums share no assignment, so they add up.
std::vector<std::vector<int>> distinct_on(const Scope& cutset, const Peaks& peaks, double most) {
  std::vector<std::vector<int>> distinct;
  for (const Peak& peak : peaks.all()) {
    const auto agrees = [&](const std::vector<int>& other) {
      return std::ranges::all_of(cutset, [&](int v) { return other[v] == peak.values[v]; });
    };
    if (std::ranges::none_of(distinct, agrees)) distinct.push_back(peak.values);
    if (static_cast<double>(distinct.size()) >= most) break;
  }
  return distinct;
}

}  // namespace

HeldSums::HeldSums(const FactorGraph& graph, double bytes)
    : graph_(graph), primal_(graph), bytes_(bytes), losses_(graph.sizes.size(), 0) {}

double HeldSums::least_work() const {
  constexpr double per_factor = 9e4;  // as measured: planning, and the set-up of the joins
  return per_factor * static_cast<double>(graph_.factors.size());
}

HeldSums::Round HeldSums::run(const Peaks& peaks, Random& random, const Deadline& deadline) {
  constexpr double bucket_entries = 2048;  // up to this, tables cost less than their set-up
  constexpr double unknown_loss = 0.01;    // at most; it is random, so that every cutset differs
  constexpr double memory = 0.9;           // a variable that was free once is likely to be again
  constexpr double most_peaks = 32;
  constexpr double close_peaks = 10;  // in log weight
  constexpr int draws = 4;
  constexpr int passes = 4;

  std::vector<double> prices = losses_;
  for (double& price : prices) price += unknown_loss * (0.1 + random.uniform());
  const double entries = bytes_ / sizeof(double);
  const double bucket = std::min(bucket_entries, entries / 2 / graph_.variable_count());
  const auto [in_cutset, position] =
      narrow_remainder(graph_, primal_, bucket, prices, random, deadline);
  const Plan plan = remainder_plan(graph_, position, in_cutset);
  const ConditionedSum sum = planned_sum(graph_, plan, deadline);
  Posterior posterior(sum);

  const std::vector<int>& best = peaks.best().values;
  Round round{posterior.forward({&best, 1}, deadline)[0], std::vector(draws, best),
              least_work() + passes * plan.cost.work};
  posterior.complete(round.draws, random);

  LogMarginals marginals = empty_marginals(graph_.sizes);
  posterior.backward(std::array{-round.log_floor}, marginals, deadline);
  for (std::size_t v = 0; v < best.size(); ++v) {
    const double kept = marginals[v][best[v]];  // log_zero for the cutset
    if (kept != log_zero) losses_[v] = std::max(memory * losses_[v], std::min(-kept, 1.0));
  }

  const auto close = std::ranges::count_if(peaks.all(), [&](const Peak& peak) {
    return peak.log_weight > peaks.best().log_weight - close_peaks;
  });
  const double affordable = least_work() / (cost_per_entry * plan.cost.all_entries);
  const auto held = distinct_on(plan.cutset, peaks,
                                std::min({most_peaks, static_cast<double>(close), affordable,
                                          std::floor(entries / plan.cost.all_entries)}));
  if (held.size() > 1) {
    round.log_floor = log_sum(posterior.forward(held, deadline));
    round.work += cost_per_entry * plan.cost.all_entries * static_cast<double>(held.size());
  }
  round.log_floor += graph_.log_constant;
  return round;
}

}  // namespace reckon
