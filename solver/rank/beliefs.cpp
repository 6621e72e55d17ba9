#include "rank/beliefs.hpp"

#include <algorithm>

#include "rank/variates.hpp"
#include "system/run_limits.hpp"

namespace reckon {

void Beliefs::add(Outcome outcome) {
  const auto [a, b, times, is_draw] = outcome;
  assert(a != b);
  if (!is_draw) {
    wins_[a][b] += times;
  } else if (halves_draws_) {
    wins_[a][b] += times / 2;
    wins_[b][a] += times / 2;
  } else {
    if (!dropped_) dropped_.emplace(size());
    (*dropped_)[b][a] = (*dropped_)[a][b] += times;
  }
}

void Beliefs::fit_centres(bool fits_prior, const Deadline& deadline) {
  const Strengths& fit =
      strengths_.emplace(wins_, fits_prior ? std::nullopt : std::optional(prior_), deadline);
  prior_ = fit.prior();
  Square& imagined = imagined_.emplace(size());
  for (int a = 0; a < size(); ++a) {
    for (int b = 0; b < a; ++b) {
      const Strengths::Centre centre = fit.centre(a, b);
      const double total = comparisons(a, b) + 2 * prior_;
      const double wins = wins_[a][b] + 2 * prior_ * centre.mean;
      const double losses = wins_[b][a] + 2 * prior_ * (1 - centre.mean);
      // The law of total variance, over the strengths, as a share of the most that it could be.
      const double shared = std::pow(2 * prior_, 2) * centre.variance / (wins * losses);
      const double kept = (1 - shared) / (1 + shared * total);
      imagined[a][b] = kept * wins - wins_[a][b];
      imagined[b][a] = kept * losses - wins_[b][a];
    }
  }
}

double Beliefs::own_variance(int a, int b) const {
  if (!strengths_) return variance(a, b);
  return std::max(mean(a, b) * mean(b, a) - variance(a, b), 0.0) / (comparisons(a, b) + 2 * prior_);
}

double Beliefs::slope(int a, int b) const {
  if (!strengths_) return 0;
  const Strengths::Centre centre = strengths_->centre(a, b);
  return share_from_prior(a, b) * (centre.mean * (1 - centre.mean) - centre.variance);
}

bool Beliefs::is_proper() const {
  for (int a = 0; a < size() && prior_ == 0; ++a) {
    for (int b = 0; b < size(); ++b) {
      if (a != b && wins_[a][b] == 0) return false;
    }
  }
  return true;
}

Square Beliefs::means() const {
  Square beats(size());
  for (int a = 0; a < size(); ++a) {
    for (int b = 0; b < size(); ++b) beats[a][b] = a == b ? 0 : mean(a, b);
  }
  return beats;
}

void Beliefs::draw(std::span<const double> strengths, Random& random, Square& beats) const {
  assert(beats.size() == size() && is_proper() && strengths.empty() == !strengths_);
  constexpr double least_odds = 1e-100;  // so that no shape is 0
  std::vector<double> odds;
  for (const double strength : strengths)
    odds.push_back(std::clamp(std::exp(strength), least_odds, 1 / least_odds));
  for (int a = 0; a < size(); ++a) {
    for (int b = 0; b < a; ++b) {
      const double scale = odds.empty() ? 0 : 2 * prior_ / (odds[a] + odds[b]);
      std::tie(beats[a][b], beats[b][a]) =
          draw_beta(wins_[a][b] + (odds.empty() ? prior_ : scale * odds[a]),
                    wins_[b][a] + (odds.empty() ? prior_ : scale * odds[b]), random);
    }
  }
}

Beliefs beliefs_from(const Results& results, double prior, bool halves_draws) {
  constexpr double heaviest = 1e15;  // one more comparison still changes such a count
  const auto nodes = static_cast<int>(results.names.size());
  Beliefs beliefs(nodes, prior, halves_draws);
  for (const Outcome& outcome : results.outcomes) {
    const auto [low, high] = std::minmax(outcome.winner, outcome.loser);
    require(low >= 0 && low < high && high < nodes,
            "an outcome needs two different nodes from the list of names");
    require(outcome.weight >= 0 && outcome.weight <= heaviest,
            "an outcome's weight must be from 0 to 1e15");
    beliefs.add(outcome);
  }
  return beliefs;
}

}  // namespace reckon
