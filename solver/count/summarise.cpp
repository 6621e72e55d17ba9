#include "count/summarise.hpp"

#include "model/validation.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

std::optional<double> finite_log10(double log) {
  return std::isfinite(log) ? std::optional(to_log10(log)) : std::nullopt;
}

void report_exact(const Counted& exact, int runs, Summary& summary) {
  const std::optional<double> log10_z = finite_log10(exact.log_z);
  summary.stop = Stop::solved;
  summary.status = log10_z ? Status::exact : Status::impossible;
  summary.log10_z = summary.log10_lower = summary.log10_upper = summary.log10_floor = log10_z;
  summary.confidence = 1;
  summary.marginals = exact.marginals;
  if (runs > 0) summary.bounds = {log10_z, log10_z, log10_z, log10_z, std::vector(runs, log10_z)};
}

void report_chains(const ChainMarginals& chains, Summary& summary) {
  summary.status = Status::estimate;
  summary.marginals = chains.means;
  summary.marginal_std_errors = chains.std_errors;
  summary.samples = chains.steps;
  summary.batches = chains.batches;
  summary.ess = chains.ess;
}

void report_tally(const Tally& tally, double risk, Summary& summary) {
  const LogMean& mean = tally.mean();
  summary.samples = tally.samples();
  summary.batches = mean.count();
  summary.log10_z = finite_log10(mean.log_mean());
  const auto [log_lower, log_upper] = tally.bounds(risk);
  summary.log10_lower = finite_log10(log_lower);
  summary.log10_upper = finite_log10(log_upper);
  if (const auto error = mean.relative_error()) summary.log10_std_error = finite_log10(*error);
  if (tally.has_weight()) summary.ess = mean.effective_count();
  summary.tail_index = tail_index(tally.batch_logs());

  const std::vector<double> runs = tally.run_logs();
  if (runs.empty()) return;
  summary.bounds = {.markov_min = finite_log10(markov_min_bound(runs, risk)),
                    .markov_average = finite_log10(markov_average_bound(runs, risk)),
                    .martingale = finite_log10(martingale_bound(tally.batch_logs(), risk)),
                    .betting = finite_log10(betting_lower_bound(tally.batch_logs(), risk)),
                    .runs = {}};
  for (const double run : runs) summary.bounds->runs.push_back(finite_log10(run));
}

void report_estimate(const Findings& found, const Options& options, Summary& summary) {
  if (found.batches) {
    report_tally(found.batches->tally, 1 - options.confidence, summary);
    summary.marginals = found.batches->marginals;
    summary.marginal_std_errors = found.batches->std_errors;
  }
  if (!summary.log10_z) summary.log10_z = finite_log10(found.rough.log_z);
  if (summary.marginals.empty()) summary.marginals = found.rough.marginals;
}

// What is certain overrules what is estimated. Widening a bound keeps it true.
void reconcile(const Findings& found, const Options& options, Summary& summary) {
  // A margin, for where the ceiling or the floor is Z itself.
  const auto rounding = [](double log) { return 1e-12 * (1 + std::abs(log)); };
  const double ceiling = to_log10(found.log_ceiling + rounding(found.log_ceiling));
  const double floor = to_log10(found.log_floor - rounding(found.log_floor));
  std::optional<double>& z = summary.log10_z;
  std::optional<double>& lower = summary.log10_lower;
  std::optional<double>& upper = summary.log10_upper;
  if (ceiling != infinity) upper = std::min(upper.value_or(infinity), ceiling);
  if (floor != log_zero) summary.log10_floor = floor;
  // A named method reports its own mean, which is unbiased.
  if (options.method == Method::automatic) {
    const double shortfall = found.batches ? found.batches->log_shortfall : 0;
    if (z) *z += to_log10(shortfall);
    if (z) z = std::min(*z, ceiling);
    z = std::max(z, summary.log10_floor);
    lower = std::max(lower, summary.log10_floor);
    // The batches' spread is not the error of a figure that is not their mean.
    if (shortfall > 0 ||
        (found.batches && falls_short_of(found.batches->tally.mean(), found.log_floor)))
      summary.log10_std_error.reset();
  }
  if (options.task == Task::marginals && summary.marginals.empty()) z.reset();
  summary.status = z ? Status::estimate : Status::unknown;
  if (upper) upper = std::max(*upper, floor);
  if (z && upper) upper = std::max(*upper, *z);
  if (z && lower) lower = std::min(*lower, *z);
  if (lower || upper) summary.confidence = options.confidence;
  if (found.exact_log_z) {
    z = lower = upper = summary.log10_floor = to_log10(*found.exact_log_z);
    summary.confidence = 1;
    summary.log10_std_error = summary.ess = summary.tail_index = std::nullopt;
  }
}

}  // namespace

Summary summarise(const Findings& found, const Options& options, int runs) {
  const Settings settings = found.settings.value_or(Settings{options.method});
  Summary summary;
  summary.method = settings.method;
  summary.proposal = settings.proposal;
  summary.w = settings.w;
  summary.ibound = settings.ibound;
  summary.stop = found.stop.value_or(Stop::time);
  summary.seed = options.run.seed;
  summary.decisions = found.decisions;
  summary.warnings = found.warnings;
  summary.count = found.digits;
  if (found.exact) {
    report_exact(*found.exact, runs, summary);
  } else if (found.chains) {
    report_chains(*found.chains, summary);
  } else {
    report_estimate(found, options, summary);
    if (options.task != Task::marginals) summary.marginals.clear();  // of the trials for draws
    reconcile(found, options, summary);
  }
  return summary;
}

Summary not_answered(const Options& options, int runs, Stop stop) {
  Summary summary;
  summary.method = options.method;
  summary.stop = stop;
  summary.seed = options.run.seed;
  if (runs > 0) summary.bounds.emplace().runs.resize(runs);
  return summary;
}

Summary not_answered(const Options& options, const Budget& budget,
                     std::vector<std::string> warnings) {
  Summary summary = not_answered(options, budget.runs, stop_for(budget.deadline));
  summary.warnings = std::move(warnings);
  summary.seconds = budget.deadline.elapsed();
  return summary;
}

Summary summarise(Solved& solved, const Options& options, Method method) {
  Summary summary;
  summary.seed = options.run.seed;
  if (seeks_assignment(options.task)) {
    summary.method = options.method;
    summary.log10_weight = summary.log10_upper = finite_log10(solved.log_weight);
    summary.status = summary.log10_weight ? Status::exact : Status::impossible;
    summary.assignment = std::move(solved.assignment);
  } else {
    summary.method = method;
    summary.count = std::move(solved.digits);
    report_exact({solved.log_weight}, 0, summary);
    summary.marginals = std::move(solved.marginals);
    summary.joint = std::move(solved.joint);
  }
  return summary;
}

}  // namespace reckon
