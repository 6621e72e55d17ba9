#include "anneal/annealed_mixture.hpp"

#include <algorithm>

#include "sampling/systematic.hpp"

namespace reckon {
namespace {

constexpr int chain_count = GibbsChains::count;
constexpr double fewest_steps = 6;
using ByChain = GibbsChains::ByChain<double>;

// No value is impossible under it, so that no weight is out of reach.
std::vector<double> defended_logs(const Conditionals& model, const MeanField& beliefs) {
  constexpr double stray_values = 0.05;  // in a draw; it adds about that much to a chain's variance
  const double share = stray_values / static_cast<double>(model.sites().size());
  std::vector<double> logs = beliefs;
  for (const Conditionals::Site& site : model.sites()) {
    for (double& x : std::span(logs).subspan(site.first_value, site.size))
      x = std::log(std::lerp(x, 1.0 / site.size, share));
  }
  return logs;
}

Ladder::Observed observe(const ByChain& before, const ByChain& after, const ByChain& weights) {
  const double mean = dot(before, weights.data());
  Ladder::Observed seen;
  for (int c = 0; c < chain_count; ++c) {
    seen.variance += weights[c] * (before[c] - mean) * (before[c] - mean);
    seen.squared_jump += weights[c] * (after[c] - before[c]) * (after[c] - before[c]);
  }
  return seen;
}

// The weighted mean of the parts' marginals.
void blend(std::vector<double>& into, std::span<const double> more, double share) {
  into.resize(more.size());
  for (std::size_t i = 0; i < more.size(); ++i) into[i] = std::lerp(into[i], more[i], share);
}

}  // namespace

AnnealedMixture::AnnealedMixture(const Conditionals& model, std::span<const Basin> basins)
    : model_(model) {
  // A bound can be far below its region's weight, and no part should lose its own region for that.
  constexpr double most_handicap = 10;
  const Ladder untuned(model.largest_change());
  for (const Basin& basin : basins) {
    parts_.push_back({defended_logs(model, basin.beliefs),
                      std::max(basin.log_bound - basins.front().log_bound, -most_handicap),
                      untuned});
  }
  if (basins.empty()) parts_.push_back({defended_logs(model, uniform_beliefs(model)), 0, untuned});
  for (Part& part : parts_)
    part.share_of_z = part.share_of_sweeps = 1 / static_cast<double>(parts_.size());
}

double AnnealedMixture::work_per_look() const {
  constexpr double per_lookup = 8;
  const auto lookups = static_cast<double>(parts_.size() > 1 ? parts_.size() : 0);
  return chain_count * (per_lookup * (lookups + 1) * static_cast<double>(model_.sites().size()) +
                        (model_.has_zeros() ? model_.work_per_weighing() : 0));
}

double AnnealedMixture::least_sweeps() const {
  double effective_parts = 0;
  for (const Part& part : parts_) effective_parts += std::pow(part.share_of_sweeps, 2);
  return 1.5 * fewest_steps / effective_parts;
}

double AnnealedMixture::work_of(double sweeps) const {
  const double runs = std::clamp(sweeps / fewest_steps, 1.0, static_cast<double>(parts_.size()));
  return sweeps * model_.work_per_sweep() + runs * work_per_look();
}

// What each chain's state counts for: the part's share of the mixture there, or nothing on a zero.
ByChain AnnealedMixture::log_shares(const Part& part, const GibbsChains& chains) const {
  ByChain shares{};
  if (parts_.size() > 1) {
    ByChain mixture;
    mixture.fill(log_zero);
    for (const Part& other : parts_) {
      ByChain logs;
      logs.fill(other.log_weight);
      for (std::size_t v = 0; v < model_.sites().size(); ++v) {
        const double* base = &other.log_base[model_.sites()[v].first_value];
        const auto values = chains.values_of(v);
        for (int c = 0; c < chain_count; ++c) logs[c] += base[values[c]];
      }
      if (&other == &part) shares = logs;
      std::ranges::transform(mixture, logs, mixture.begin(), log_add);
    }
    std::ranges::transform(shares, mixture, shares.begin(), std::minus());
  }
  for (int c = 0; c < chain_count && model_.has_zeros(); ++c) {
    if (model_.graph().log_weight(chains.assignment(c)) == log_zero) shares[c] = log_zero;
  }
  return shares;
}

AnnealedMixture::Outcome AnnealedMixture::anneal(const Part& part, std::span<const double> betas,
                                                 Task task, Random& random,
                                                 const Deadline& deadline,
                                                 std::vector<int>* drawn) const {
  Outcome outcome;
  GibbsChains chains(model_, part.log_base, random);
  ByChain log_weights;
  log_weights.fill(-std::log(chain_count));
  ByChain weights;
  weights.fill(1.0 / chain_count);
  for (std::size_t step = 1; step < betas.size(); ++step) {
    deadline.check();
    for (int c = 0; c < chain_count; ++c)
      log_weights[c] += (betas[step] - betas[step - 1]) * chains.log_ratios()[c];
    const double log_total = log_sum(log_weights);
    exp_shifted(log_weights, log_total, weights.data());
    if (is_degenerate(weights)) {
      GibbsChains::ByChain<int> parents;
      resample_systematically(weights, parents, random);
      chains.inherit(parents);
      log_weights.fill(log_total - std::log(chain_count));
      weights.fill(1.0 / chain_count);
    }
    const ByChain before = chains.log_ratios();
    chains.sweep(betas[step], random);
    outcome.steps.push_back(observe(before, chains.log_ratios(), weights));
  }

  // Further sweeps keep the weights valid, so the states after each of them can be averaged.
  const double spare_work = (task == Task::marginals ? 0.5 : 0.05) *
                            static_cast<double>(betas.size()) * model_.work_per_sweep();
  const bool looks_differ = task == Task::marginals || parts_.size() > 1 || model_.has_zeros();
  const int looks =
      1 + (looks_differ ? static_cast<int>(spare_work / (work_per_look() + model_.work_per_sweep()))
                        : 0);
  std::vector<double> tally(task == Task::marginals ? model_.value_count() : 0);
  for (int look = 0; look < looks; ++look) {
    deadline.check();
    if (look > 0) chains.sweep(1, random);
    ByChain logs = log_shares(part, chains);
    std::ranges::transform(logs, log_weights, logs.begin(), std::plus());
    const double log_z = log_sum(logs);
    outcome.log_z = log_add(outcome.log_z, log_z);
    if (log_z == log_zero) continue;
    exp_shifted(logs, log_z, weights.data());
    if (drawn != nullptr && random.uniform() < std::exp(log_z - outcome.log_z))
      *drawn = chains.assignment(random.pick(weights));
    if (tally.empty()) continue;
    std::ranges::fill(tally, 0);
    for (std::size_t v = 0; v < model_.sites().size(); ++v) {
      for (int c = 0; c < chain_count; ++c)
        tally[model_.sites()[v].first_value + chains.values_of(v)[c]] += weights[c];
    }
    blend(outcome.marginals, tally, std::exp(log_z - outcome.log_z));
  }
  outcome.log_z -= std::log(looks);
  return outcome;
}

void AnnealedMixture::tune(double sweeps, const BatchRun& run) {
  constexpr double even_parts = 0.2;  // goes to all alike, for what one short run has misjudged
  const auto count = static_cast<double>(parts_.size());
  const auto steps = static_cast<std::uint64_t>(std::max(fewest_steps, sweeps / count));
  const std::vector<double> betas = parts_.front().ladder.betas(steps);
  std::vector<Outcome> outcomes;
  BatchRun each = run;
  each.count = parts_.size();
  share_batches<Outcome>(
      each,
      [&](Batch& batch) -> std::optional<Outcome> {
        return anneal(parts_[batch.index], betas, Task::probability, batch.random, run.deadline);
      },
      [&](std::uint64_t /*index*/, Outcome& outcome) {
        outcomes.push_back(std::move(outcome));
        return true;
      });
  if (outcomes.size() < parts_.size()) throw Expired();

  double log_z = log_zero;
  for (const Outcome& outcome : outcomes) log_z = log_add(log_z, outcome.log_z);
  for (std::size_t k = 0; k < parts_.size(); ++k) {
    Part& part = parts_[k];
    part.ladder = Ladder(betas, outcomes[k].steps);
    if (log_z != log_zero) part.share_of_z = std::exp(outcomes[k].log_z - log_z);
    part.share_of_sweeps = std::lerp(part.share_of_z, 1 / count, even_parts);
  }
}

Counted AnnealedMixture::run(Task task, std::uint64_t sweeps, Random& random,
                             const Deadline& deadline, std::vector<int>* drawn) const {
  constexpr double most_steps = 1 << 17;  // for the memory that the betas take
  Counted counted;
  std::vector<double> marginals;
  for (const Part& part : parts_) {
    // A part whose share is too small for a run gets one now and then, and counts more for it.
    const double steps = part.share_of_sweeps * static_cast<double>(sweeps);
    const double chance = parts_.size() == 1 ? 1 : std::min(1.0, steps / fewest_steps);
    if (random.uniform() >= chance) continue;
    const auto length = static_cast<std::uint64_t>(std::clamp(steps, fewest_steps, most_steps));
    std::vector<int> state;
    const Outcome outcome = anneal(part, part.ladder.betas(length), task, random, deadline,
                                   drawn == nullptr ? nullptr : &state);
    if (outcome.log_z == log_zero) continue;
    const double log_z = outcome.log_z - std::log(chance);
    counted.log_z = log_add(counted.log_z, log_z);
    const double share = std::exp(log_z - counted.log_z);
    blend(marginals, outcome.marginals, share);
    if (drawn != nullptr && random.uniform() < share) drawn->swap(state);
  }
  for (std::size_t v = 0; v < model_.sites().size() && !marginals.empty(); ++v) {
    const auto own =
        std::span(marginals).subspan(model_.sites()[v].first_value, model_.sites()[v].size);
    counted.marginals.emplace_back(own.begin(), own.end());
  }
  return counted;
}

}  // namespace reckon
