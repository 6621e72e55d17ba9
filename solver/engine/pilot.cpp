#include "engine/pilot.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

// In standard errors. Fewer would catch sound samplers out by chance; more would miss weight.
double margin(const Pilot::Spread& spread) {
  constexpr double errors = 3.5;
  constexpr double for_few_passes = 8;  // as Student's t widens
  return (errors + for_few_passes / spread.count) * std::sqrt(spread.variance / spread.count);
}

}  // namespace

Pilot::Spread Pilot::spread() const {
  std::vector<double> finite = logs;
  std::erase(finite, log_zero);
  const auto all = static_cast<double>(logs.size());
  const auto count = static_cast<double>(finite.size());
  if (count == 0) return {};
  const double mean = std::accumulate(finite.begin(), finite.end(), 0.0) / count;
  double squares = 0;
  for (const double x : finite) squares += (x - mean) * (x - mean);
  constexpr double lone_variance = 10;  // one pass with weight shows none, and is a bad sign
  const double variance = count > 1 ? squares / (count - 1) : lone_variance;
  return {mean + std::log(count / all), variance * all / count + (all / count - 1), count};
}

double Pilot::log_mean() const {
  return logs.empty() ? log_zero : log_sum(logs) - std::log(static_cast<double>(logs.size()));
}

double Pilot::log_low() const {
  constexpr double markov_factor = 1000;
  if (!has_weight()) return log_zero;
  const Spread own = spread();
  const bool all_have_weight = own.count == static_cast<double>(logs.size());
  const double for_product = all_have_weight ? 1.5 * std::log(markov_factor) / own.count : infinity;
  return std::max(own.mean - std::min(margin(own), for_product),
                  log_mean() - std::log(markov_factor));
}

double Pilot::log_high() const { return has_weight() ? log_mean() + margin(spread()) : log_zero; }

double Pilot::cost() const { return has_weight() ? spread().variance * work_per_pass : infinity; }

double Pilot::expected_error(double work) const {
  return has_weight() ? to_log10(std::sqrt(cost() / work)) : infinity;
}

bool Pilot::is_caught_by(double log_reached) const {
  constexpr double widest_excuse = 12;  // in log Z, however wild the passes are
  return !has_weight() ||
         std::min(log_high(), log_mean() + widest_excuse) + negligible_shortfall < log_reached;
}

double log_reached(std::span<const Pilot* const> pilots, double log_floor) {
  for (const Pilot* pilot : pilots) log_floor = std::max(log_floor, pilot->log_low());
  return log_floor;
}

std::size_t best_pilot(std::span<const Pilot* const> pilots, double log_floor) {
  assert(!pilots.empty());
  const double reached = log_reached(pilots, log_floor);
  double highest_mean = log_zero;
  for (const Pilot* pilot : pilots) highest_mean = std::max(highest_mean, pilot->spread().mean);
  const auto rank = [&](const Pilot* pilot) {
    if (pilot->is_caught_by(reached)) return std::pair(true, -pilot->log_mean());
    // Wide errors excuse a low mean, but a logarithm that falls short has twice that variance.
    const double shortfall = std::max(0.0, highest_mean - pilot->spread().mean - 1);
    // One that falls short within its errors may miss weight too, so it must be far cheaper.
    constexpr double suspicion = 100;
    const bool is_suspect = pilot->flatters || pilot->log_mean() + negligible_shortfall < reached;
    const double handicap = is_suspect ? suspicion : 1;
    return std::pair(false, handicap * (pilot->cost() + 2 * shortfall * pilot->work_per_pass));
  };
  return std::ranges::min_element(pilots, {}, rank) - pilots.begin();
}

Pilot run_pilot(const PilotRun& run, const DrawBatch& draw, const Budget& budget,
                const Deadline& enough) {
  constexpr std::uint64_t fewest_passes = 3;
  Pilot pilot{{}, run.work_per_sample * static_cast<double>(run.samples)};
  share_batches<double>(
      {run.seed, run.workers, budget.deadline, passes_per_pilot, run.samples},
      [&](Batch& batch) -> std::optional<double> {
        if (batch.index >= fewest_passes && enough.expired()) return std::nullopt;
        return draw(run.samples, batch).counted.log_z;
      },
      [&](std::uint64_t /*index*/, double& log_z) {
        pilot.logs.push_back(log_z);
        return true;
      });
  budget.deadline.check();
  return pilot;
}

double samples_per_draw(const Pilot& pilot, double work_per_sample, double work) {
  constexpr double good_variance =
      0.1;  // the draws are then worth nine tenths of as many exact ones
  return std::ceil(std::max(std::min(pilot.cost() / good_variance, work) / work_per_sample, 1.0));
}

}  // namespace reckon
