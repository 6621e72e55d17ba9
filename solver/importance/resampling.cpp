#include "importance/resampling.hpp"

#include <algorithm>
#include <bit>
#include <cassert>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

// An arc with weight never has a priority of zero. The floor is as low as doubles safely allow.
constexpr double lowest_log_priority = -600;
constexpr double below_any_priority = 1e-290;

// The threshold at which about `particles` arcs are kept. It comes down from above, so no more are
// expected, and any threshold gives an unbiased estimate.
double find_threshold(std::span<const double> priorities, double particles) {
  // Passes over the arcs against particles left unused.
  constexpr int most_rounds = 50;
  constexpr double full_enough = 0.97;
  double threshold = sum_below(priorities, infinity).below / particles;
  for (int round = 0; round < most_rounds; ++round) {
    const auto [light, heavy] = sum_below(priorities, threshold);
    if (heavy + light / threshold > full_enough * particles) break;
    threshold = light / (particles - heavy);
  }
  return threshold;
}

}  // namespace

void ResamplingSelector::start(Population& roots, std::size_t count) {
  particles_ = count;
  roots.samples.clear();
  roots.members.clear();
  dropped_any_ = false;
}

void ResamplingSelector::select(const Level& level, const Population& nodes, Arcs& arcs) {
  const std::size_t size = level.size;

  reset(log_masses_, nodes.keys.size() * size);
  sum_lookups(level.weights, nodes.keys, level.size, nodes.log_mass, log_masses_.data());
  if (log_masses_.size() <= particles_) {
    keep_all(arcs);
  } else {
    resample(static_cast<double>(particles_), arcs);
  }

  // `parent` holds the index of each arc among all candidates. Multiplying is faster than dividing.
  assert(log_masses_.size() <= INT32_MAX);
  reset(arcs.value, arcs.parent.size());
  const double inverse = 1.0 / level.size;
  for (std::size_t i = 0; i < arcs.parent.size(); ++i) {
    const auto candidate = static_cast<std::int32_t>(arcs.parent[i]);
    const auto parent = static_cast<std::int32_t>((candidate + 0.5) * inverse);
    arcs.parent[i] = parent;
    arcs.value[i] = candidate - parent * level.size;
  }
  arcs.samples.clear();
  arcs.members.clear();
}

void ResamplingSelector::keep_all(Arcs& arcs) {
  const auto alive = std::ranges::count_if(log_masses_, [](double x) { return x != log_zero; });
  reset(arcs.parent, alive + 1);
  reset(arcs.log_mass, alive + 1);
  std::size_t kept = 0;
  for (Index i = 0; i < log_masses_.size(); ++i) {
    arcs.parent[kept] = i;
    arcs.log_mass[kept] = log_masses_[i];
    kept += log_masses_[i] != log_zero ? 1 : 0;
  }
  arcs.parent.resize(kept);
  arcs.log_mass.resize(kept);
}

void ResamplingSelector::resample(double particles, Arcs& arcs) {
  assert(draws_ != nullptr);
  const auto [lowest, highest] = finite_range(log_masses_);
  if (highest == log_zero) return keep_all(arcs);
  reset(priorities_, log_masses_.size());
  exp_shifted(log_masses_, highest, priorities_.data());
  const double log_floor = highest + lowest_log_priority;
  if (lowest < log_floor) {
    const double floor = std::exp(lowest_log_priority);
    for (std::size_t i = 0; i < priorities_.size(); ++i) {
      if (log_masses_[i] != log_zero) priorities_[i] = std::max(priorities_[i], floor);
    }
  }
  if (sum_below(priorities_, below_any_priority).count <= particles) return keep_all(arcs);
  dropped_any_ = true;

  // An arc is kept if its probability carries the running sum past a whole number. The sum is in
  // fixed point, where it is exact and each step waits one cycle for the last.
  const double threshold = find_threshold(priorities_, particles);
  const auto slots = static_cast<std::size_t>(particles) + 3;  // for the offset and rounding
  const int fraction_bits = 62 - static_cast<int>(std::bit_width(slots));
  const double one = std::ldexp(1.0, fraction_bits);
  const double scale = one / threshold;
  reset(arcs.parent, slots);
  Index* chosen = arcs.parent.data();
  auto running = static_cast<std::int64_t>(draws_->offset(priorities_, threshold) * one);
  Index candidate = 0;
  for (const double priority : priorities_) {
    chosen[running >> fraction_bits] = candidate++;
    running += static_cast<std::int64_t>(std::min(priority * scale, one));
  }
  const std::int64_t kept = running >> fraction_bits;
  assert(static_cast<std::size_t>(kept) < slots);
  arcs.parent.resize(kept);

  // Over its probability, a light arc's mass is the threshold, or less if its priority was raised.
  reset(arcs.log_mass, kept);
  const double log_threshold =
      weights_ == Weights::unbiased ? highest + std::log(threshold) : log_zero;
  for (std::int64_t i = 0; i < kept; ++i) {
    const double log_mass = log_masses_[chosen[i]];
    arcs.log_mass[i] = log_mass < log_floor ? log_mass + std::max(0.0, log_threshold - log_floor)
                                            : std::max(log_mass, log_threshold);
  }
}

}  // namespace reckon
