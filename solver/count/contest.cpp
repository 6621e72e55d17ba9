#include "count/contest.hpp"

#include <fmt/format.h>

namespace reckon {

std::vector<const Pilot*> Contest::pilots() const {
  std::vector<const Pilot*> pilots;
  pilots.reserve(samplers_.size());
  for (const Sampler* sampler : samplers_) pilots.push_back(&sampler->pilot());
  return pilots;
}

Sampler& Contest::leader() const {
  Sampler& best = *samplers_[best_pilot(pilots(), log_floor_)];
  return best.pilot().has_weight() ? best : *samplers_.back();
}

bool Contest::is_caught_out(const Sampler& sampler) const {
  return sampler.pilot().is_caught_by(log_reached(pilots(), log_floor_));
}

bool Contest::may_win(const Sampler& sampler, double gain) const {
  const Pilot& pilot = sampler.pilot();
  if (pilot.log_high() + negligible_shortfall < log_reached(pilots(), log_floor_)) return false;
  return is_caught_out(leader()) || pilot.cost() <= gain * leader().pilot().cost();
}

Findings Contest::verdict(const Sampler& winner) const {
  const double reached = log_reached(pilots(), log_floor_);
  Findings found;
  for (const Sampler* sampler : samplers_) {
    const Pilot& pilot = sampler->pilot();
    if (!pilot.has_weight()) continue;
    if (sampler != &winner && is_caught_out(*sampler)) {
      found.decisions.push_back(
          fmt::format("{} misses weight: its trials fell {:.3g} short in log10", sampler->name(),
                      to_log10(reached - pilot.log_mean())));
    }
    found.cross_checks.push_back({sampler->name(), std::max(pilot.spread().mean, pilot.log_low()),
                                  pilot.log_low(), sampler != &winner});
  }
  return found;
}

}  // namespace reckon
