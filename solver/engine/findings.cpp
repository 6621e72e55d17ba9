#include "engine/findings.hpp"

#include <fmt/format.h>

#include <cassert>

#include "sampling/processes.hpp"
#include "system/machine.hpp"

namespace reckon {

// The errors are those of a weighted mean, taking the batches' marginals to vary alike.
void Batches::add(const Counted& batch, std::uint64_t samples) {
  const double share = tally.add(batch.log_z, samples);
  if (batch.marginals.empty()) return;
  const bool is_first = marginals.empty();
  if (is_first) marginals = batch.marginals;
  if (!is_first && std_errors.empty()) std_errors = marginals;
  assert(batch.marginals.size() == marginals.size());
  const double fading = (1 - share) * (1 - share);
  squared_shares_ = fading * squared_shares_ + share * share;
  cubed_shares_ = fading * (1 - share) * cubed_shares_ + share * share * share;
  // What the residuals' weighted squares are expected to sum to, for a variance of 1.
  const double freedom = squared_shares_ * (1 + squared_shares_) - 2 * cubed_shares_;
  std::size_t entry = 0;
  for (std::size_t v = 0; v < marginals.size(); ++v) {
    for (std::size_t x = 0; x < marginals[v].size(); ++x) {
      if (is_first) moments_.emplace_back();
      auto& [sum, squares] = moments_[entry++];
      const double value = batch.marginals[v][x];
      const double mean = marginals[v][x] = std::lerp(marginals[v][x], value, share);
      sum = fading * sum + share * share * value;
      squares = fading * squares + share * share * value * value;
      if (is_first) continue;
      constexpr double least_freedom = 1e-12;  // below it, one batch is the whole estimate
      constexpr double most_variance = 0.25;
      const double residuals = squares - 2 * mean * sum + mean * mean * squared_shares_;
      const double variance =
          freedom < least_freedom ? most_variance : residuals * squared_shares_ / freedom;
      std_errors[v][x] = std::sqrt(std::clamp(variance, 0.0, most_variance));
    }
  }
}

bool falls_short_of(const LogMean& mean, double log_reached) {
  constexpr double errors = 3;
  if (mean.log_mean() == log_zero) return false;
  const double margin = std::log1p(errors * mean.relative_error().value_or(1));
  return mean.log_mean() + margin + negligible_shortfall < log_reached;
}

void Findings::offer(Counted estimate) {
  if (estimate.log_z == log_zero) return;
  rough.log_z = estimate.log_z;
  if (!estimate.marginals.empty()) rough.marginals = std::move(estimate.marginals);
}

void Findings::limit_above(double log_bound) {
  // A sampler proves for itself that Z is 0.
  if (log_bound != log_zero) log_ceiling = std::min(log_ceiling, log_bound);
}

void Findings::tighten(const Findings& other) {
  log_floor = std::max(log_floor, other.log_floor);
  limit_above(other.log_ceiling);
}

void Findings::run_out_of_memory(std::string_view what, double needed_bytes) {
  stop = Stop::memory;
  warnings.push_back(fmt::format("{} needs about {} of memory, more than the limit allows", what,
                                 format_bytes(needed_bytes)));
}

Findings find_until_stopped(const std::function<void(Findings&)>& work) {
  Findings found;
  try {
    work(found);
  } catch (const Expired&) {
    found.stop = Stop::time;
  } catch (const std::bad_alloc&) {
    if (process_count() > 1) throw;  // the others would go on without this one
    found.stop = Stop::memory;
    found.warnings.emplace_back("the system refused memory below the limit; give a lower limit");
  }
  return found;
}

}  // namespace reckon
