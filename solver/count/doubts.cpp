#include "count/doubts.hpp"

#include <fmt/format.h>

namespace reckon {
namespace {

using Doubt = std::optional<std::string>;

constexpr double close_enough = 0.02;  // in log10

bool is_confirmed(const Summary& summary, const Findings& found) {
  const double lowest = summary.log10_z.value() - close_enough;
  return std::ranges::any_of(found.cross_checks, [&](const CrossCheck& check) {
    return check.is_independent && to_log10(check.log_low) > lowest;
  });
}

Doubt doubt_from_cross_checks(const Findings& found) {
  const double log_mean = found.batches->tally.mean().log_mean();
  if (falls_short_of(found, found.log_floor)) {
    return fmt::format(
        "the sampler's mean is {:.3g} below the certain floor in log10, so it misses weight, and Z "
        "may be far higher",
        to_log10(found.log_floor - log_mean));
  }
  if (const CrossCheck* check = failed_cross_check(found)) {
    return fmt::format(
        "two estimates disagree: the trials of {} came out {:.3g} higher in log10 than the final "
        "batches, and Z may be higher still",
        check->name, to_log10(check->log_z - log_mean));
  }
  return std::nullopt;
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

Doubt doubt_from_search(const Summary& summary, const Findings& found) {
  const double log_mean = found.batches->tally.mean().log_mean();
  if (summary.method == Method::search && !is_confirmed(summary, found)) {
    return "no other method confirms this estimate from sampled search, whose guesses may miss "
           "weight, so Z may be far higher";
  }
  if (!found.best_peak_is_rare && summary.proposal != Proposal::low_rank &&
      !is_confirmed(summary, found)) {
    return "the search for peaks found none within the limits, so nothing checks the sampler, and "
           "Z may be far higher";
  }
  const bool rests_on_peaks =
      summary.method == Method::anneal || log_mean < found.log_floor + near_the_floor;
  if (!found.may_lack_peaks && !(rests_on_peaks && found.best_peak_is_rare == true))
    return std::nullopt;
  return "some peaks that matter were found only once or twice, or late, so there may be "
         "others, and Z may be far higher";
}

// Messages of too low a rank have cut off some regions for good, and not only blurred the others.
Doubt doubt_from_low_rank(const Summary& summary, const Findings& found) {
  constexpr double loose_variance = 1;  // of one particle's weight
  if (summary.proposal != Proposal::low_rank || is_confirmed(summary, found)) return std::nullopt;
  if (found.settings->sweeps_disagree) {
    return "sweeps from the two ends disagree, so each may miss a part of the weight, and Z may be "
           "higher";
  }
  const double error = found.batches->tally.mean().relative_error().value_or(0);
  const double variance = error * error * static_cast<double>(summary.samples);
  if (variance < loose_variance && !found.settings->rank_is_too_low) return std::nullopt;
  return "the low-rank messages fit the model loosely, so they may miss a part of the weight, and "
         "Z may be higher";
}

// Batches that are all alike have drawn nothing of what they dropped, and so know nothing of it.
Doubt doubt_from_sameness(const Summary& summary, const Findings& found) {
  constexpr double no_spread = 1e-6;
  const bool drops_contexts =
      summary.method == Method::resample && summary.proposal != Proposal::low_rank;
  if (!drops_contexts || is_confirmed(summary, found) ||
      summary.log10_std_error.value_or(1) > no_spread)
    return std::nullopt;
  return "every batch found the same weight and no other method confirms it, so the standard error "
         "says nothing of what they all dropped, and Z may be higher";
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
    for (const Doubt& doubt :
         {doubt_from_cross_checks(found), doubt_from_spread(summary),
          doubt_from_search(summary, found), doubt_from_low_rank(summary, found),
          doubt_from_sameness(summary, found)}) {
      if (doubt) doubts.push_back(*doubt);
    }
  } else if (summary.log10_z == summary.log10_floor) {
    doubts.emplace_back(
        "no sampler reached the certain floor, so that is given: Z may be far higher");
  } else {
    doubts.emplace_back("this estimate is from a short trial run only: it may be far from Z");
  }
  if (found.settings && found.settings->proposal_is_overconfident) {
    doubts.emplace_back(
        "IJGP is all but certain of some values. Where it is wrong, the estimate is too low and "
        "the standard error cannot show it; compare with the proposal wmb");
  }
  return doubts;
}

}  // namespace

bool falls_short_of(const Findings& found, double log_reached) {
  constexpr double errors = 3;
  if (!found.batches || !found.batches->tally.has_weight()) return false;
  const LogMean& mean = found.batches->tally.mean();
  const double margin = std::log1p(errors * mean.relative_error().value_or(1));
  return mean.log_mean() + margin + negligible_shortfall < log_reached;
}

const CrossCheck* failed_cross_check(const Findings& found) {
  const auto highest = std::ranges::max_element(found.cross_checks, {}, &CrossCheck::log_low);
  return highest != found.cross_checks.end() && falls_short_of(found, highest->log_low) ? &*highest
                                                                                        : nullptr;
}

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
