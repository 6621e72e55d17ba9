#include "count/contest.hpp"

#include <fmt/format.h>

namespace reckon {

Explorer& Contest::enter(std::unique_ptr<Explorer> explorer) {
  standing_.reset();
  if (auto* sampler = dynamic_cast<Sampler*>(explorer.get())) samplers_.push_back(sampler);
  return *explorers_.emplace_back(std::move(explorer));
}

void Contest::take(const Findings& found) {
  standing_.reset();
  known_.tighten(found);
  known_.has_peaks |= found.has_peaks;
  if (found.rough.log_z > known_.rough.log_z) {
    known_.offer(found.rough);
  } else if (known_.rough.marginals.empty()) {
    known_.rough.marginals = found.rough.marginals;
  }
  if (!found.exact) return;
  known_.exact = known_.rough = *found.exact;
  known_.log_floor = known_.log_ceiling = found.exact->log_z;
}

double Contest::log_reached() const {
  double reached = known_.log_floor;
  for (const Sampler* sampler : samplers_) reached = std::max(reached, sampler->pilot().log_low());
  return reached;
}

// Where no pilot has weight, the one that was entered last.
Sampler* Contest::leader() const {
  std::vector<Sampler*> able;
  std::vector<const Pilot*> pilots;
  for (Sampler* sampler : samplers_) {
    if (!sampler->pace() || std::ranges::count(dismissed_, sampler) > 0) continue;
    able.push_back(sampler);
    pilots.push_back(&sampler->pilot());
  }
  if (able.empty()) return nullptr;
  Sampler* best = able[best_pilot(pilots, log_reached())];
  return best->pilot().has_weight() ? best : able.back();
}

bool Contest::is_caught_out(const Sampler& sampler) const {
  return sampler.pilot().is_caught_by(log_reached()) ||
         std::ranges::count(dismissed_, &sampler) > 0;
}

Standing Contest::standing_under(const Sampler* leader, const Explorer* explorer) const {
  Standing standing{.log_floor = known_.log_floor, .log_reached = log_reached()};
  if (leader == nullptr) return standing;
  standing.leader = leader->pilot();
  standing.leads = leader == explorer;
  standing.leader_is_caught_out = is_caught_out(*leader);
  standing.leader_is_in_doubt = standing.leader_is_caught_out || leader->is_unsure();
  standing.leader_checks_itself = leader->checks_itself();
  return standing;
}

Standing Contest::standing_of(const Explorer* explorer) const {
  if (!standing_) standing_ = standing_under(leader_ = leader(), nullptr);
  Standing own = *standing_;
  own.leads = explorer != nullptr && leader_ == explorer;
  return own;
}

Sampler* Contest::winner(double total) const {
  Standing standing = standing_of(nullptr);
  standing.total = total;
  for (Sampler* sampler : samplers_) {
    if (sampler->pace() && std::ranges::count(dismissed_, sampler) == 0 &&
        sampler->overrules(standing))
      return sampler;
  }
  return leader();
}

std::vector<std::string> Contest::verdict(const Sampler& winner) const {
  std::vector<std::string> all;
  for (const Sampler* sampler : samplers_) {
    const Pilot& pilot = sampler->pilot();
    if (sampler == &winner || !pilot.has_weight() || !pilot.is_caught_by(log_reached())) continue;
    all.push_back(fmt::format("{} misses weight: its trials fell {:.3g} short in log10",
                              sampler->name(), to_log10(log_reached() - pilot.log_mean())));
  }
  return all;
}

bool Contest::has_better(const Sampler& winner, const LogMean& batches, double work) const {
  constexpr std::uint64_t fewest_batches = 4;
  if (batches.count() < fewest_batches) return false;
  return std::ranges::any_of(samplers_, [&](const Sampler* other) {
    const Pilot& pilot = other->pilot();
    if (other == &winner || is_caught_out(*other) || pilot.log_mean() < batches.log_mean())
      return false;
    const double its_error = std::sqrt(pilot.cost() / work);
    return batches.log_mean() == log_zero || falls_short_of(batches, log_reached() - its_error);
  });
}

void Contest::review(const Sampler* winner, FinalBatches drawn, Batches& batches) const {
  constexpr double close_enough = 0.046;  // in log Z
  const double log_mean = drawn.mean.log_mean();
  if (log_mean == log_zero || known_.exact) return;
  std::vector<std::string> doubts;
  const Sampler* highest = nullptr;
  for (const Sampler* sampler : samplers_) {
    const double log_low = sampler->pilot().log_low();
    drawn.is_confirmed |= sampler != winner && log_low > log_mean - close_enough;
    if (highest == nullptr || log_low > highest->pilot().log_low()) highest = sampler;
  }
  if (highest != nullptr && falls_short_of(drawn.mean, highest->pilot().log_low())) {
    // An estimate that a wild pass hardly moves.
    const double log_z = std::max(highest->pilot().spread().mean, highest->pilot().log_low());
    batches.log_shortfall += log_z - log_mean;
    doubts.push_back(fmt::format(
        "two estimates disagree: the trials of {} came out {:.3g} higher in log10 than the final "
        "batches, and Z may be higher still",
        highest->name(), to_log10(log_z - log_mean)));
  }
  for (const auto& explorer : explorers_) {
    std::ranges::move(explorer->doubts(drawn, standing_under(winner, explorer.get())),
                      std::back_inserter(doubts));
  }
  const bool is_alone = !drawn.is_confirmed && !(winner != nullptr && winner->checks_itself());
  // Too wild to prove anything, but a mean is seldom so far above Z.
  const auto wild = std::ranges::find_if(samplers_, [&](const Sampler* sampler) {
    constexpr double seldom = 4;
    return sampler != winner && sampler->pilot().log_mean() > log_mean + std::log(seldom);
  });
  if (doubts.empty() && is_alone && wild != samplers_.end()) {
    doubts.push_back(fmt::format(
        "the noisy trials of {} came out {:.3g} higher in log10, and no other method confirms this "
        "estimate, so Z may be higher",
        (*wild)->name(), to_log10((*wild)->pilot().log_mean() - log_mean)));
  }
  if (doubts.empty() && is_alone && !known_.has_peaks) {
    doubts.emplace_back(
        "the search for peaks found none within the limits, so nothing checks the sampler, and Z "
        "may be far higher");
  }
  for (std::string& doubt : doubts) {
    if (std::ranges::count(batches.doubts, doubt) == 0) batches.doubts.push_back(std::move(doubt));
  }
}

}  // namespace reckon
