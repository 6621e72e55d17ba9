#include "rank/fitted/parameter_chain.hpp"

#include <algorithm>

#include "core/vector_math.hpp"
#include "rank/variates.hpp"

namespace reckon {
namespace {

// In standard deviations, the best size for these steps (Yang and Rodríguez 2013).
constexpr double best_step = 2.3;

}  // namespace

ParameterChain::ParameterChain(const Strengths& fit, std::span<const NodeBlock> blocks,
                               Random& random)
    : blocks_(blocks),
      links_(fit.links()),
      priors_(fit.priors()),
      random_(random),
      sweeps_(random.below(2 * static_cast<int>(priors_.size()))),
      now_(fit.means()),
      odds_(now_.strengths.size()) {
  for (const NodeBlock& block : blocks) {
    const double deviation = 1 / std::sqrt(block.precision);
    steps_.push_back(best_step * deviation);
    const double by = deviation * draw_normal(random);
    for (const int node : block.nodes)
      now_.strengths[node] = std::clamp(now_.strengths[node] + by, -most_strength, most_strength);
  }
  double of_stretch = 1;
  for (const Strengths::Link& link : links_) {
    const double lead = fit.means().strengths[link.a] - fit.means().strengths[link.b];
    of_stretch += link.information * lead * lead;
  }
  spread_step_ = best_step / std::sqrt(2.0 * static_cast<double>(odds_.size()));
  stretch_step_ = best_step / std::sqrt(of_stretch);
}

// To either side, and never by very little, which would be wasted (Yang and Rodríguez 2013).
double ParameterChain::propose(double step) {
  const double draw = random_.uniform() - 0.5;
  return step * (2 * draw + std::copysign(0.45, draw));
}

bool ParameterChain::accepts(double log_ratio, double& step) {
  const bool is_accepted = random_.uniform() < std::exp(log_ratio);
  if (tunes_) step *= is_accepted ? 1.1 : 0.96;  // steady where 3 in 10 are accepted
  return is_accepted;
}

double ParameterChain::log_likelihood(std::span<const double> odds) const {
  ResultsLikelihood likelihood;
  for (const Strengths::Link& link : links_)
    likelihood.add(link.wins, link.losses, odds[link.a], odds[link.b], now_.prior);
  return likelihood.log();
}

void ParameterChain::shift(const NodeBlock& block, double& step) {
  const double by = propose(step);
  const double factor = std::exp(by);
  double log_ratio = 0;
  for (const int node : block.nodes) {
    const double strength = now_.strengths[node];
    log_ratio -= by * (strength + by / 2) / now_.spread / now_.spread;
    if (std::abs(strength + by) > most_strength) log_ratio = -infinity;
  }
  if (log_ratio > -infinity) {
    ResultsLikelihood before;
    ResultsLikelihood after;
    for (const auto& [inside, outside, wins, losses] : block.borders) {
      before.add(wins, losses, odds_[inside], odds_[outside], now_.prior);
      after.add(wins, losses, odds_[inside] * factor, odds_[outside], now_.prior);
    }
    log_ratio += after.log() - before.log();
  }
  if (!accepts(log_ratio, step)) return;
  for (const int node : block.nodes) {
    now_.strengths[node] += by;
    odds_[node] *= factor;
  }
}

void ParameterChain::change_spread() {
  const double squares = dot(now_.strengths, now_.strengths.data());
  const auto log_density = [&](double spread) {
    return log_density_of_spread(spread) - squares / (2 * spread * spread) -
           static_cast<double>(odds_.size()) * std::log(spread);
  };
  const double spread = now_.spread * std::exp(propose(spread_step_));
  if (accepts(spread > most_spread ? -infinity : log_density(spread) - log_density(now_.spread),
              spread_step_))
    now_.spread = spread;
}

// The spread and the strengths by one factor, which is the only way out of a small spread when the
// results are few (Yu and Meng 2011).
void ParameterChain::stretch() {
  const double factor = std::exp(propose(stretch_step_));
  Parameters next = now_;
  next.spread *= factor;
  bool is_in_range = next.spread <= most_spread;
  for (double& strength : next.strengths) {
    strength *= factor;
    is_in_range = is_in_range && std::abs(strength) <= most_strength;
  }
  std::vector<double> odds(odds_.size());
  if (is_in_range) exp_shifted(next.strengths, 0, odds.data());
  const double log_ratio = is_in_range
                               ? log_likelihood(odds) + log_density_of_spread(next.spread) -
                                     log_likelihood(odds_) - log_density_of_spread(now_.spread)
                               : -infinity;
  if (accepts(log_ratio, stretch_step_)) now_ = std::move(next);
}

const Parameters& ParameterChain::sweep(bool tunes) {
  tunes_ = tunes;
  const std::size_t phase = ++sweeps_ % (2 * priors_.size());
  now_.prior = priors_[std::min(phase, 2 * priors_.size() - 1 - phase)];
  exp_shifted(now_.strengths, 0, odds_.data());
  for (std::size_t i = 0; i < blocks_.size(); ++i) shift(blocks_[i], steps_[i]);
  change_spread();
  // This step costs half as much as all the others, and many results leave it little room.
  constexpr std::size_t many_links = 5000;
  if (links_.size() < many_links || sweeps_ % 8 == 0) stretch();
  return now_;
}

}  // namespace reckon
