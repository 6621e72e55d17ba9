#include "count/doubts.hpp"

#include <fmt/format.h>

namespace reckon {
namespace {

using Doubt = std::optional<std::string>;

constexpr double close_enough = 0.02;  // in log10

Doubt doubt_from_floor(const Findings& found) {
  const LogMean& mean = found.batches->tally.mean();
  if (!falls_short_of(mean, found.log_floor)) return std::nullopt;
  return fmt::format(
      "the sampler's mean is {:.3g} below the certain floor in log10, so it misses weight, and Z "
      "may be far higher",
      to_log10(found.log_floor - mean.log_mean()));
}

Doubt doubt_from_spread(const Summary& summary) {
  // Stricter limits would also warn of most sound runs, which have only a few large batches.
  constexpr double least_ess = 2.5;
  constexpr double most_batches_per_ess = 10;
  const double wanted_ess =
      std::max(least_ess, static_cast<double>(summary.batches) / most_batches_per_ess);
  // Past this, the mean is skewed so that a low one comes with too small an error.
  constexpr double largest_error = 0.07;
  // From so few batches, the error is itself too often five times too small.
  constexpr std::uint64_t few_batches = 8;
  constexpr double largest_error_from_few = 0.005;
  const bool is_wide = summary.log10_std_error >
                       (summary.batches < few_batches ? largest_error_from_few : largest_error);
  if (summary.ess >= wanted_ess && !(summary.tail_index > 1) && !is_wide) return std::nullopt;
  return "a few batches carry the estimate, so it may be far from Z, and most likely too low";
}

std::vector<std::string> doubts_about_sampler(const Summary& summary, const Findings& found) {
  const bool has_weight = found.batches && found.batches->tally.has_weight();
  // What is certain leaves no room for doubt.
  const double floor = summary.log10_floor.value_or(log_zero);
  if (summary.marginals.empty() &&
      to_log10(found.log_ceiling) < std::min(floor, *summary.log10_z) + close_enough)
    return {};
  std::vector<std::string> doubts;
  if (has_weight) {
    for (const Doubt& doubt : {doubt_from_floor(found), doubt_from_spread(summary)}) {
      if (doubt) doubts.push_back(*doubt);
    }
  } else if (summary.log10_z == summary.log10_floor) {
    doubts.emplace_back(
        "no sampler reached the certain floor, so that is given: Z may be far higher");
  } else {
    doubts.emplace_back("this estimate is from a short trial run only: it may be far from Z");
  }
  if (found.batches)
    doubts.insert(doubts.end(), found.batches->doubts.begin(), found.batches->doubts.end());
  return doubts;
}

}  // namespace

std::vector<std::string> doubts_about(const Summary& summary, const Findings& found) {
  if (summary.status != Status::estimate || !summary.log10_z) return {};
  if (found.exact_log_z && summary.method == Method::draw && found.batches) {
    // A share of n independent draws varies most at one half.
    return {fmt::format(
        "Z is exact, but the marginals are estimates, with standard errors up to {:.2g}",
        0.5 / std::sqrt(static_cast<double>(summary.samples)))};
  }
  std::vector<std::string> doubts = doubts_about_sampler(summary, found);
  if (summary.marginals.empty()) return doubts;
  if (found.exact_log_z) {
    doubts = {"Z is exact, but the marginals come from weighted samples, which may miss weight"};
  } else if (!doubts.empty()) {
    doubts.emplace_back(
        "the marginals come from a sampler that is in doubt, so they may be far off, whatever "
        "their standard errors say");
  }
  if (summary.marginal_std_errors.empty())
    doubts.emplace_back("the marginals have no standard errors, and may be far off");
  return doubts;
}

}  // namespace reckon
