#include "anneal/ladder.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace reckon {

Ladder::Ladder(double largest_change) {
  constexpr int knots = 64;
  const double rate = std::log(2 + largest_change);
  for (int knot = 0; knot <= knots; ++knot) {
    lengths_.push_back(knot);
    betas_.push_back(std::expm1(rate * knot / knots) / std::expm1(rate));
  }
}

Ladder::Ladder(std::vector<double> betas, std::span<const Observed> steps)
    : betas_(std::move(betas)), lengths_{0} {
  assert(betas_.size() == steps.size() + 1);
  constexpr std::size_t windows = 30;  // one step's figures are too noisy alone
  constexpr double slowest = 100;      // in sweeps: frozen chains would take all the steps
  constexpr double longest_step = 20;  // one that outruns the chains says little about its length
  constexpr double even_share = 0.5;   // is added evenly, for what one run has misjudged
  const std::size_t reach = steps.size() / windows;
  Observed sum;
  std::size_t first = 0;
  std::size_t end = 0;
  for (std::size_t step = 0; step < steps.size(); ++step) {
    for (; end < std::min(step + reach + 1, steps.size()); ++end)
      sum = {sum.variance + steps[end].variance, sum.squared_jump + steps[end].squared_jump};
    for (; first + reach < step; ++first)
      sum = {sum.variance - steps[first].variance, sum.squared_jump - steps[first].squared_jump};
    const double variance = std::max(0.0, sum.variance) / static_cast<double>(end - first);
    // The autocorrelation time, if correlations fall geometrically.
    const double time = sum.squared_jump > 0
                            ? std::clamp(4 * sum.variance / sum.squared_jump - 1, 1.0, slowest)
                            : slowest;
    const double length = std::sqrt(variance * time) * (betas_[step + 1] - betas_[step]);
    lengths_.push_back(lengths_.back() + std::min(length, longest_step));
  }
  constexpr double least_length = 1e-6;
  const double even =
      (even_share * lengths_.back() + least_length) / static_cast<double>(steps.size());
  for (std::size_t knot = 0; knot < lengths_.size(); ++knot)
    lengths_[knot] += even * static_cast<double>(knot);
}

std::vector<double> Ladder::betas(std::uint64_t steps) const {
  std::vector<double> betas{0};
  std::size_t knot = 1;
  for (std::uint64_t step = 1; step < steps; ++step) {
    const double length = lengths_.back() * static_cast<double>(step) / static_cast<double>(steps);
    while (lengths_[knot] < length) ++knot;
    const double share = (length - lengths_[knot - 1]) / (lengths_[knot] - lengths_[knot - 1]);
    betas.push_back(std::lerp(betas_[knot - 1], betas_[knot], share));
  }
  betas.push_back(1);
  return betas;
}

}  // namespace reckon
