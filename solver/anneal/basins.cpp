#include "anneal/basins.hpp"

#include <algorithm>

#include "optimize/annealing.hpp"

namespace reckon {
namespace {

// In log weight. A basin this far below the best is not likely to hold weight that matters.
constexpr double relevant_depth = 7;

bool is_close(const MeanField& a, const MeanField& b) {
  constexpr double close = 0.15;  // beliefs that differ less are on their way to one optimum
  return std::ranges::equal(a, b, [](double x, double y) { return std::abs(x - y) < close; });
}

class Climber {
 public:
  Climber(const Conditionals& model, const Deadline& deadline)
      : model_(model), deadline_(deadline) {}

  void climb_from(MeanField beliefs, int times_found) {
    constexpr int most_sweeps = 40;
    constexpr double settled = 2e-3;
    ++climbs_;
    double sweep_work = 0;
    for (int sweep = 0; sweep < most_sweeps; ++sweep) {
      deadline_.check();
      const Climb done = climb(model_, beliefs);
      work_ += sweep_work = done.work;
      const auto known = std::ranges::find_if(
          basins_.all, [&](const Basin& basin) { return is_close(basin.beliefs, beliefs); });
      if (known != basins_.all.end()) return static_cast<void>(known->times_found += times_found);
      if (done.largest_change < settled) break;
    }
    const double log_bound = mean_field_bound(model_, model_.softened(), beliefs);
    basins_.log_floor = std::max(
        basins_.log_floor,
        model_.has_zeros() ? mean_field_bound(model_, model_.graph(), beliefs) : log_bound);
    work_ += sweep_work;
    basins_.all.push_back({std::move(beliefs), log_bound, times_found});
    found_at_.push_back(climbs_);
  }

  [[nodiscard]] double work() const { return work_; }
  [[nodiscard]] std::size_t count() const { return basins_.all.size(); }

  Basins finish(bool tried_all) {
    const double best = std::ranges::max(basins_.all, {}, &Basin::log_bound).log_bound;
    // The first basin is from uniform beliefs, which have no others like them.
    for (std::size_t i = 1; i < count() && !tried_all; ++i) {
      constexpr int few_climbs = 8;
      const bool is_late = 2 * found_at_[i] > climbs_ || climbs_ < few_climbs;
      basins_.may_lack_some |= is_late && basins_.all[i].log_bound > best - relevant_depth;
    }
    std::ranges::stable_sort(basins_.all, std::greater(), &Basin::log_bound);
    return std::move(basins_);
  }

 private:
  const Conditionals& model_;
  const Deadline& deadline_;
  Basins basins_;
  std::vector<int> found_at_;
  int climbs_ = 0;
  double work_ = 0;
};

}  // namespace

Basins find_basins(const Conditionals& model, const Peaks& peaks, double work, Random& random,
                   const Deadline& enough, const Deadline& deadline) {
  constexpr int settling_sweeps = 12;
  // The uniform start is no matter of luck, unless constraints force it to choose.
  const int sure_find = model.has_zeros() ? 1 : 3;
  constexpr std::size_t most_basins = 160;
  constexpr std::size_t most_beliefs = 1 << 20;
  constexpr std::size_t peaks_per_state = 3;
  Climber climber(model, deadline);
  const std::span<const Peak> list = peaks.all();
  const auto climb_peak = [&](const Peak& peak) {
    climber.climb_from(certain_beliefs(model, peak.values), peak.times_found);
  };
  climber.climb_from(uniform_beliefs(model), sure_find);
  if (!list.empty()) climb_peak(list.front());

  GibbsChains chains = fresh_chains(model, random);
  cool(chains, std::min(1.0, 2 / model.largest_change()), 1, settling_sweeps / 2, random, deadline);
  cool(chains, 1, 1, settling_sweeps / 2, random, deadline);
  const std::size_t most = std::min(most_basins, most_beliefs / model.value_count());
  std::size_t peak = 1;
  int chain = 0;
  while (peak < list.size() || chain < GibbsChains::count) {
    if (climber.work() > work || climber.count() >= most || enough.expired())
      return climber.finish(false);
    if (peak < list.size() && (chain == GibbsChains::count || peak <= peaks_per_state * chain)) {
      climb_peak(list[peak++]);
    } else {
      climber.climb_from(certain_beliefs(model, chains.assignment(chain++)), 1);
    }
  }
  return climber.finish(true);
}

}  // namespace reckon
