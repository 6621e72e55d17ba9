#include "walk/trade_off.hpp"

#include <cassert>
#include <cmath>

namespace reckon {
namespace {

// The degree distribution counts as one feature.
std::vector<double> variances(const Analysis& analysis) {
  const auto variance = [](const Estimate& estimate) {
    return std::pow(estimate.std_error.value_or(0), 2);
  };
  std::vector<double> all{0};
  for (const Estimate& estimate : analysis.separate) all[0] += variance(estimate);
  for (const Estimate& estimate : analysis.joint) all.push_back(variance(estimate));
  return all;
}

// The mean over the features that vary; 1 if none does.
double relative_variance(const Analysis& with, const Analysis& without) {
  const std::vector<double> above = variances(with);
  const std::vector<double> below = variances(without);
  assert(above.size() == below.size());
  double sum = 0;
  double count = 0;
  for (std::size_t i = 0; i < below.size(); ++i) {
    if (below[i] == 0) continue;
    sum += above[i] / below[i];
    ++count;
  }
  return count == 0 ? 1 : sum / count;
}

}  // namespace

// For any walk the variance is a quadratic in q (for reversible ones: Lee, Xu and Eun 2017,
// equations 18 and 20), so three runs fix it. They share their paths, so most of their noise
// cancels.
double choose_rao_blackwell(const PilotWalk& pilot, std::uint64_t steps) {
  // A gain that is passed up against a choice made on the pilot's noise.
  constexpr std::uint64_t fewest_steps = 100;
  constexpr double highest_free_price = 1.1;
  constexpr double mixture_discount = 0.9;

  const EnsembleResult always = pilot(1, steps);
  if (always.steps < fewest_steps) return 0;
  const Analysis never = pilot(0, always.steps).analysis;
  const double at_one = relative_variance(always.analysis, never);
  const double at_half = relative_variance(pilot(0.5, always.steps).analysis, never);
  const double full_cost = always.cost / static_cast<double>(always.steps);

  const auto price = [&](double q) {
    const double variance = 1 + q * (at_one - 1) + q * (1 - q) * (4 * at_half - 2 - 2 * at_one);
    return (1 + q * (full_cost - 1)) * std::max(variance, 0.0);
  };
  // Where it is free, a loss at q = 1 is most likely noise: for reversible walks there is none.
  double best = price(1) < 1 || (full_cost == 1 && price(1) < highest_free_price) ? 1 : 0;
  const double to_beat = mixture_discount * price(best);
  for (int twentieths = 1; twentieths < 20; ++twentieths) {
    const double q = twentieths / 20.0;
    if (price(q) < std::min(to_beat, price(best))) best = q;
  }
  return best;
}

}  // namespace reckon
