#include "importance/tuner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <numeric>
#include <utility>

#include "structure/orders.hpp"

namespace reckon {
namespace {

constexpr int passes_per_trial = 16;  // more measure a variance better, and are each smaller

struct Spread {
  double mean = log_zero, variance = infinity, count = 0;
};

// Of the logarithms. Passes with no weight lower the mean and raise the variance.
Spread spread_of(std::vector<double> logs) {
  const auto all = static_cast<double>(logs.size());
  std::erase(logs, log_zero);
  const auto count = static_cast<double>(logs.size());
  if (count == 0) return {};
  const double mean = std::accumulate(logs.begin(), logs.end(), 0.0) / count;
  double squares = 0;
  for (const double x : logs) squares += (x - mean) * (x - mean);
  constexpr double lone_variance = 10;  // one pass with weight shows none, and is a bad sign
  const double variance = count > 1 ? squares / (count - 1) : lone_variance;
  return {mean + std::log(count / all), (1 + variance) * all / count - 1, count};
}

// The largest mini-buckets up to `entries` that can be built with this work and memory, unless the
// user fixed their size. The smallest may take all of the budget's memory.
std::optional<MiniBuckets> affordable_buckets(const FactorGraph& graph, const PseudoTree& tree,
                                              double& entries, double work, double bytes,
                                              const SamplerOptions& options, const Budget& budget) {
  constexpr double fewest_entries = 32;  // smaller ones save nothing: the set-up is then the cost
  for (;; entries /= 2) {
    const MiniBucketLimit limit = options.ibound
                                      ? MiniBucketLimit{.variables = 1.0 * *options.ibound}
                                      : MiniBucketLimit{.entries = entries};
    MiniBuckets buckets(graph, tree, limit, budget.deadline);
    const bool is_last = options.ibound || entries <= fewest_entries;
    const bool fits = message_bytes(graph, buckets) <= (is_last ? budget.bytes : bytes);
    if (fits && (is_last || LookAhead::building_work(buckets, options) <= work)) return buckets;
    if (is_last) return std::nullopt;
    if (LookAhead::building_work(buckets, options) > 4 * work) entries /= 2;  // halve it twice
  }
}

}  // namespace

Tuner::Tuner(const FactorGraph& graph, SamplerOptions options, Budget budget)
    : graph_(graph), options_(options), budget_(std::move(budget)) {}

Findings Tuner::run_trials(const Order& planned, const Progress& progress) {
  assert(rounds_ == 0);
  return find_until_stopped([&](Findings& found) {
    found.settings = {Method::resample};
    list_orders(planned);
    choose(found, progress);
  });
}

void Tuner::choose(Findings& found, const Progress& progress) {
  // Shares of the work left, for one trial. More makes a better choice, and leaves less to use it.
  constexpr double sampling_share = 0.008;
  constexpr double first_building_share = 0.005;
  constexpr std::array later_building_shares{0.03, 0.1, 0.15};
  constexpr std::ptrdiff_t finalists = 3;
  constexpr double growth = 16;  // of the entries: a smaller step is lost in the trials' noise

  sampling_work_ = sampling_share * work_left();
  run_round(std::exchange(trials_, {}), first_building_share, found, progress);

  // A few passes can flatter an order, so the leaders run again, and both rounds count.
  if (trials_.size() > 1 && !found.exact && !found_nothing()) {
    const auto last = trials_.begin() + std::min(std::ssize(trials_), finalists);
    std::vector<Trial> leaders(trials_.begin(), last);
    trials_.erase(trials_.begin(), last);
    run_round(std::move(leaders), first_building_share, found, progress);
  }

  // Larger mini-buckets for the best order, for as long as they do better.
  for (const double share : later_building_shares) {
    if (found.exact || options_.ibound || expected_error() == infinity) break;
    const double before = trials_.front().entries;
    run_round({{trials_.front().name, trials_.front().tree, before * growth}}, share, found,
              progress);
    if (trials_.front().entries <= before) break;
  }
}

double Tuner::work_left() const {
  if (!budget_.samples)
    return budget_.agreed(rate_ * budget_.threads * std::max(budget_.deadline.remaining(), 0.0));
  return work_per_sampled_variable * static_cast<double>(*budget_.samples) *
         std::max(budget_.runs, 1) * graph_.variable_count();
}

void Tuner::list_orders(const Order& planned) {
  constexpr double first_entries = 1 << 10;  // larger tell orders apart better, and build slower
  // Subtrees with buckets up to this size are summed first: less is sampled, but less locally.
  constexpr double small_buckets = 32;
  constexpr double large_buckets = 1024;
  const PrimalGraph primal(graph_);
  Random random(budget_.seed_for(Purpose::order), 0);
  const PseudoTree base(primal, min_fill_order(primal, random, budget_.deadline), budget_.deadline);
  const auto add = [&](const char* name, Order order) {
    const auto same = [&](const Trial& trial) { return trial.tree->order == order; };
    if (std::ranges::any_of(trials_, same)) return;
    trials_.push_back({name,
                       std::make_shared<PseudoTree>(primal, std::move(order), budget_.deadline),
                       first_entries});
  };
  add("the exact plan's order", planned.empty() ? base.order : planned);
  // A sweep's contexts can hold most of the variables, each of them at every level.
  const double variables = graph_.variable_count();
  if (variables * variables * sizeof(int) > budget_.bytes / 4) return;
  add("a breadth-first sweep", sweep_order(graph_, base, small_buckets, Sweep::breadth_first));
  add("a most-linked-first sweep", sweep_order(graph_, base, small_buckets, Sweep::most_linked));
  add("a most-linked-first sweep", sweep_order(graph_, base, large_buckets, Sweep::most_linked));
  add("a sweep in the model's order", sweep_order(graph_, base, 0, Sweep::as_numbered));
  add("a sweep in the model's order", sweep_order(graph_, base, small_buckets, Sweep::as_numbered));
}

void Tuner::build(Trial& trial, double building_work, double bytes) const {
  const auto buckets = affordable_buckets(graph_, *trial.tree, trial.entries, building_work, bytes,
                                          options_, budget_);
  if (!buckets) return;
  trial.sampler =
      std::make_shared<LookAhead>(graph_, *trial.tree, *buckets, options_, budget_.deadline);
  trial.work = LookAhead::building_work(*buckets, options_);
}

void Tuner::run_trial(Trial& trial, double building_work, double sampling_work,
                      Random& random) const {
  // Two trials are kept while two more run.
  const double bytes = budget_.bytes / 4;
  trial.work = 0;
  if (!trial.sampler) build(trial, building_work, bytes);
  if (!trial.sampler) return;
  const double per_sample = trial.sampler->space().work_per_sample();
  const double wanted = std::max(sampling_work / passes_per_trial / per_sample, 2.0);
  trial.particles =
      trial.sampler->fit(budget_.threads, 2 * bytes, Task::probability, wanted).largest;
  trial.work += passes_per_trial * per_sample * static_cast<double>(trial.particles);
  LookAhead::Worker worker = trial.sampler->worker(Task::probability);
  for (int pass = 0; pass < passes_per_trial && !trial.exact; ++pass) {
    Draw drawn =
        trial.sampler->pass(worker, Task::probability, trial.particles, random, budget_.deadline);
    trial.logs.push_back(drawn.counted.log_z);
    if (drawn.exact) trial.exact = std::move(drawn.counted);
  }
}

void Tuner::run_round(std::vector<Trial> trials, double building_share, Findings& found,
                      const Progress& progress) {
  const double building_work =
      building_share * work_left() / (budget_.repeatable() ? 1 : budget_.agreed(budget_.threads));
  // On a model so large that even the smallest trials are slow, the first ones must do.
  constexpr double most_of_time = 0.25;
  const Deadline enough = budget_.share_of_time(most_of_time);
  const BatchRun run{derive_seed(budget_.seed_for(Purpose::pilot), rounds_++),
                     options_.ibound ? 1 : std::min(budget_.threads, 2), budget_.deadline};
  double work = 0;
  double seconds = 0;
  run_batches(run, [&](Batch& batch) -> MergeBatch {
    if (batch.index >= trials.size() || (batch.index > 0 && enough.expired())) return nullptr;
    const Stopwatch watch;
    Trial& trial = trials[batch.index];
    run_trial(trial, building_work, sampling_work_, batch.random);
    return [&, taken = watch.seconds()] {
      if (!trial.sampler) return true;
      work += trial.work;
      seconds += taken;
      rate_ = work / seconds;
      if (trial.exact) {
        found.decisions.emplace_back("a trial pass dropped no context, so its sum is exact");
        found.exact = trial.exact;
        return false;
      }
      found.limit_above(trial.sampler->log_upper_bound());
      trials_.push_back(std::move(trial));
      sort_trials();
      LogMean mean;
      for (const double x : trials_.front().logs) mean.add(x, 1);
      found.offer({mean.log_mean()});
      if (progress) progress(found);
      return true;
    };
  });
  budget_.deadline.check();
}

// An unbiased estimate's logarithm falls short by about half its variance. So a trial whose mean is
// clearly below another's has a variance that its own passes did not show.
void Tuner::sort_trials() {
  Spread best;
  for (const Trial& trial : trials_) {
    const Spread spread = spread_of(trial.logs);
    if (spread.mean > best.mean) best = spread;
  }
  for (Trial& trial : trials_) {
    const Spread spread = spread_of(trial.logs);
    if (spread.count == 0) continue;
    const double noise = std::sqrt(best.variance / best.count + spread.variance / spread.count);
    trial.variance = spread.variance + 2 * std::max(0.0, best.mean - spread.mean - 2 * noise);
  }
  // Near a tie, larger mini-buckets win: they leave less for the trials to have missed.
  constexpr double size_preference = 0.1;
  std::ranges::stable_sort(trials_, {}, [](const Trial& trial) {
    return trial.variance / std::pow(trial.entries, size_preference);
  });
  // Only the leader keeps its tables, so an earlier loser cannot take the lead.
  const auto has_tables = [](const Trial& trial) { return trial.sampler != nullptr; };
  std::iter_swap(trials_.begin(), std::ranges::find_if(trials_, has_tables));
  for (std::size_t i = 1; i < trials_.size(); ++i) trials_[i].sampler.reset();
}

double Tuner::expected_error() const {
  if (trials_.empty()) return infinity;
  return to_log10(
      std::sqrt(trials_.front().variance * sampling_work_ / passes_per_trial / work_left()));
}

// Passes are as many as can be while each still has a small variance. A few large ones beat many
// whose mean hangs on rare events. Marginals need more, since each pass's have few ancestors.
BatchSizes Tuner::pass_sizes(const Trial& best, double bytes) const {
  const bool marginals = options_.task == Task::marginals;
  const double good_variance = marginals ? 0.25 : 0.02;
  const double most_passes = marginals ? 400 : 24;
  const double cost_over_z = marginals ? 3 : 1;
  constexpr double fewest_passes = 4;  // for a standard error

  const double samples =
      budget_.samples ? static_cast<double>(*budget_.samples)
                      : work_left() / (best.sampler->space().work_per_sample() * cost_over_z);
  const double fewest = budget_.repeatable()
                            ? fewest_passes
                            : std::max(fewest_passes, 2 * budget_.agreed(budget_.threads));
  const double passes =
      std::clamp(samples * good_variance / (best.variance * static_cast<double>(best.particles)),
                 fewest, std::max(fewest, most_passes));
  return best.sampler->fit(budget_.threads, bytes, options_.task, std::ceil(samples / passes));
}

Findings Tuner::sample(double bytes, const Progress& progress) {
  if (trials_.empty()) {
    return {.stop = Stop::memory,
            .warnings = {"the mini-buckets need more memory than the limit allows"}};
  }
  return find_until_stopped([&](Findings& found) {
    const Trial& best = trials_.front();
    const LookAhead& sampler = *best.sampler;
    found.settings = {
        .method = Method::resample,
        .proposal = sampler.proposal(),
        .ibound = sampler.ibound() > 0 ? std::optional(sampler.ibound()) : std::nullopt,
        .proposal_is_overconfident = sampler.saturated()};
    const BatchSizes sizes = pass_sizes(best, bytes);
    const std::uint64_t levels = sampler.space().levels.size();
    found.decisions.push_back(fmt::format("sampling {} variables along {}, the best of {} trials",
                                          levels - 1, best.name, trials_.size()));

    // With a particle for each level, a pass is capped at e times the ceiling. That least number
    // is imposed only where the passes are so much larger that it costs nothing.
    constexpr std::uint64_t ample_particles_per_level = 64;
    const bool capped = sizes.largest >= ample_particles_per_level * levels;
    if (capped) found.batches.emplace().tally.set_cap(sampler.log_cap(levels));
    const Task task = options_.task;
    PerWorker<LookAhead::Worker> workers(sizes.workers, [&] { return sampler.worker(task); });
    const auto draw = [&](std::uint64_t particles, Batch& batch) {
      return sampler.pass(workers[batch], task, capped ? std::max(particles, levels) : particles,
                          batch.random, budget_.deadline);
    };
    spend_budget(budget_, sizes, draw, found, progress);
  });
}

}  // namespace reckon
