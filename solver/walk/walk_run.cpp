#include "walk/walk_run.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/text.hpp"
#include "network/nodes.hpp"
#include "system/run_limits.hpp"

namespace reckon {

namespace {

// A step costs 1 at least.
std::uint64_t most_steps(const WalkOptions& options) {
  const std::uint64_t steps = options.steps.value_or(UINT64_MAX);
  return options.budget ? std::min(steps, static_cast<std::uint64_t>(*options.budget)) : steps;
}

}  // namespace

void validate(const WalkOptions& options) {
  validate(options.run);
  validate_confidence(options.confidence);
  for (const std::string& text : options.features) Feature::parse(text);
  const double q = options.rao_blackwell.value_or(0);
  require(q >= 0 && q <= 1, "the chance of Rao-Blackwellization must be from 0 to 1");
  require(options.cost.value_or(0) >= 0 && options.cost.value_or(0) <= 1e9,
          "the cost must be from 0 to 1e9");
  require(options.steps.value_or(1) >= 1, "the number of steps must be 1 or more");
  require(options.budget.value_or(1) >= 1 && options.budget.value_or(1) <= 1e18,
          "the budget must be from 1 to 1e18");
  require(options.queries.value_or(1) >= 1, "the number of queries must be 1 or more");
  require(options.precision.value_or(1) > 1e-9, "the precision must be above 1e-9");
  require(options.chains.value_or(1) >= 1 && options.chains.value_or(1) <= 100000,
          "the number of chains must be from 1 to 100000");
  const std::size_t starts = starts_of(options).size();
  const std::size_t chains = options.chains.value_or(std::max<std::size_t>(starts, 1));
  require(chains >= starts, "there must be at least a chain for each start");
  require(chains <= most_steps(options), "there must be at least a step for each chain");
  require(options.concurrent >= 1 && options.concurrent <= 1000,
          "the number of concurrent questions must be from 1 to 1000");
  if (options.among) Feature::parse_subgroup(*options.among);
}

int chains_for(const WalkOptions& options, int most, std::uint64_t least_steps) {
  return static_cast<int>(std::clamp<std::uint64_t>(most_steps(options) / least_steps, 1, most));
}

WalkRun::WalkRun(const WalkOptions& options, const Deadline& deadline, int usual_chains,
                 WalkSummary known)
    : summary(std::move(known)), options_(options) {
  plan.steps = most_steps(options);
  plan.chains = summary.chains = options.chains.value_or(usual_chains);
  plan.burn_in = options.burn_in.value_or(0);
  plan.analysis = {options.confidence, options.batching,
                   !starts_of(options).empty() && !options.burn_in};
  plan.deadline = deadline;
}

EnsembleResult WalkRun::run(Chains& chains, Estimands estimands) {
  estimands_ = std::move(estimands);
  if (options_.progress || plan.steps == UINT64_MAX || options_.precision) {
    plan.is_enough = [this](const EnsembleResult& result) {
      if (options_.progress) options_.progress(summarise(result));
      return is_enough(result);
    };
  }
  return run_ensemble(chains, plan);
}

const WalkSummary& WalkRun::finish(const EnsembleResult& result) {
  add_warnings(result);
  return summarise(result);
}

double WalkRun::precision() const {
  constexpr double default_precision = 0.05;  // half of it takes four times the steps
  return options_.precision.value_or(default_precision);
}

// The rule of Nilakanta, Almquist and Jones (section 2.2), once the chains have mixed.
bool WalkRun::is_enough(const EnsembleResult& result) const {
  const bool is_exhausted = estimands_.is_exhausted && estimands_.is_exhausted(result.steps);
  const bool has_budget = options_.steps || options_.budget || options_.run.seconds ||
                          (options_.queries && !is_exhausted);
  return (options_.precision || !has_budget) && result.steps >= options_.min_steps &&
         result.analysis.mixed && result.analysis.relative_volume.value_or(infinity) <= precision();
}

const WalkSummary& WalkRun::summarise(const EnsembleResult& result) {
  const Analysis& analysis = result.analysis;
  for (std::size_t r = 0; r < estimands_.features.size(); ++r)
    summary.estimates[estimands_.features[r]] = analysis.joint[r];
  summary.degree_distribution.clear();
  summary.degree_above.clear();
  for (std::size_t i = 0; i < analysis.separate.size(); ++i) {
    if (!(analysis.separate[i].value > 0)) continue;
    summary.degree_distribution[estimands_.degree(i)] = analysis.separate[i];
    summary.degree_above[estimands_.degree(i)] = analysis.above[i];
  }
  summary.region.reset();
  // The covariance of values near 1e200 is beyond a double.
  bool fits = true;
  for (std::size_t i = 0; i < analysis.covariance.size(); ++i)
    fits &= std::isnormal(analysis.covariance[i][i]);
  const bool is_doubted = analysis.doubts && !analysis.doubts->empty();
  if (analysis.radius_squared && fits && !is_doubted) {
    summary.region = Region{{}, analysis.covariance, *analysis.radius_squared};
    for (const std::size_t r : analysis.basis)
      summary.region->features.push_back(estimands_.features[r]);
  }
  summary.ess = is_doubted ? std::nullopt : analysis.ess;
  summary.min_ess =
      least_ess(std::max<std::size_t>(analysis.basis.size(), 1), options_.confidence, precision());
  summary.batch_size = analysis.batch_size;
  summary.steps = result.steps;
  summary.acceptance_rate =
      std::min(result.moves / std::max(static_cast<double>(result.steps), 1.0), 1.0);
  if (is_reweighted(options_.method)) summary.acceptance_rate = 1;
  summary.cost = result.cost;
  const bool is_spent = result.stop == Stop::steps && options_.steps != plan.steps;
  summary.stop = is_spent && options_.budget ? Stop::budget : result.stop;
  summary.seconds = plan.deadline.elapsed();
  return summary;
}

void WalkRun::add_warnings(const EnsembleResult& result) {
  std::vector<std::string>& warnings = summary.warnings;
  if (result.steps == 0) return;
  for (std::string& doubt : doubts_about(result.analysis)) warnings.push_back(std::move(doubt));
  if (options_.precision && result.stop != Stop::precision &&
      result.analysis.relative_volume.value_or(infinity) > precision()) {
    warnings.emplace_back("the run ended before it reached the precision");
  }
  for (std::size_t r = 0; r < estimands_.features.size(); ++r) {
    const std::string name = quote(estimands_.features[r]);
    const Estimate& estimate = result.analysis.joint[r];
    if (!estimate.value) {
      warnings.push_back(
          options_.among
              ? fmt::format("{} has no estimate: no node with {} and a value was visited", name,
                            quote(*options_.among))
              : fmt::format("{} has no estimate: no node that was visited has the attribute",
                            name));
    } else if (!result.analysis.varied[r] && (!estimate.low || estimate.low < estimate.high)) {
      warnings.push_back(fmt::format("{} was {:g} at every step, though other nodes may differ",
                                     name, *estimate.value));
    }
  }
}

}  // namespace reckon
