#include "importance/tuner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "structure/orders.hpp"

namespace reckon {
namespace {

constexpr int most_workers = 2;       // for the memory
constexpr int passes_per_trial = 16;  // more measure a variance better, and are each smaller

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

Tuner::Tuner(const FactorGraph& graph, Order planned, SamplerOptions options, Budget budget)
    : graph_(graph), planned_(std::move(planned)), options_(options), budget_(std::move(budget)) {}

Bid Tuner::bid(const Standing& standing) const {
  constexpr double hoped_gain = 100;  // in cost, from the largest mini-buckets over the first
  const double work = next_share_ * standing.total;
  const Bid bid{tunable::promise::fair, work, rounds_ == 0 ? work : 0, most_workers};
  if (rounds_ == 0) return bid;
  const bool may_win =
      pilot().log_high() + negligible_shortfall >= standing.log_reached &&
      (standing.leader_is_caught_out || pilot().cost() <= hoped_gain * standing.leader.cost());
  return next_share_ > 0 && !options_.ibound && pilot().has_weight() && may_win ? bid : Bid();
}

Findings Tuner::advance(double work, const Standing& standing, const Progress& progress) {
  constexpr double hoped_gain = 1000;  // in cost, from other orders and larger mini-buckets
  return find_until_stopped([&](Findings& found) {
    if (rounds_ > 0) return refine(work, found, progress);
    hopeless_cost_ = hoped_gain * standing.leader.cost();
    found.settings = {Method::resample};
    list_orders();
    choose_order(work, found, progress);
  });
}

void Tuner::choose_order(double work, Findings& found, const Progress& progress) {
  // Of the turn, for one trial. There are up to nine.
  constexpr double sampling_share = 0.08;
  constexpr double building_share = 0.05;
  constexpr double time_margin = 1.5;
  constexpr std::ptrdiff_t finalists = 3;

  next_share_ = tunable::first_refinement;
  sampling_work_ = sampling_share * work * budget_.width();
  // On a model so large that even the smallest trials are slow, the first ones must do.
  const Deadline enough = budget_.until(time_margin * work);
  run_round(std::exchange(trials_, {}), building_share * work, enough, found, progress);

  // A few passes can flatter an order, so the leaders run again, and both rounds count.
  if (trials_.size() > 1 && !found.exact && pilot().cost() < hopeless_cost_ && !enough.expired()) {
    const auto last = trials_.begin() + std::min(std::ssize(trials_), finalists);
    std::vector<Trial> leaders(trials_.begin(), last);
    trials_.erase(trials_.begin(), last);
    run_round(std::move(leaders), building_share * work, budget_.until(time_margin * work), found,
              progress);
  }
}

void Tuner::refine(double work, Findings& found, const Progress& progress) {
  constexpr double growth = 16;  // of the entries: a smaller step is lost in the trials' noise
  constexpr double most_share = 0.15;
  const double before = trials_.front().entries;
  // One trial may lose by chance.
  const double entries = before * growth * (has_lost_ ? growth / 4 : 1);
  run_round({{trials_.front().name, trials_.front().tree, entries}}, speed_ * work,
            budget_.deadline, found, progress);
  const bool lost_before = std::exchange(has_lost_, trials_.front().entries <= before);
  const bool goes_on = !(has_lost_ && lost_before) && next_share_ < most_share;
  next_share_ = goes_on ? std::min(3 * next_share_, most_share) : 0;
}

const Pilot& Tuner::pilot() const {
  static const Pilot none;
  return trials_.empty() ? none : trials_.front().pilot;
}

void Tuner::list_orders() {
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
  add("the exact plan's order", planned_.empty() ? base.order : planned_);
  // A sweep's contexts can hold most of the variables, each of them at every level.
  const double variables = graph_.variable_count();
  if (variables * variables * sizeof(int) > budget_.bytes / 4) return;
  for (const auto& [sweep, easy_entries] : {std::pair{Sweep::breadth_first, small_buckets},
                                            {Sweep::most_linked, small_buckets},
                                            {Sweep::most_linked, large_buckets},
                                            {Sweep::as_numbered, 0.0},
                                            {Sweep::as_numbered, small_buckets}}) {
    add(sweep_name(sweep), sweep_order(graph_, base, easy_entries, sweep));
  }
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
  trial.pilot.work_per_pass = per_sample * static_cast<double>(trial.particles);
  trial.work += (passes_per_trial + 1) * trial.pilot.work_per_pass;
  LookAhead::Worker worker = trial.sampler->worker(Task::probability);
  for (int pass = 0; pass < passes_per_trial && !trial.exact; ++pass) {
    Draw drawn =
        trial.sampler->pass(worker, Task::probability, trial.particles, random, budget_.deadline);
    trial.pilot.logs.push_back(drawn.counted.log_z);
    if (drawn.exact) trial.exact = std::move(drawn.counted);
  }
  if (!trial.exact)
    trial.log_floor = trial.sampler->floor(worker, trial.particles, random, budget_.deadline);
}

void Tuner::run_round(std::vector<Trial> trials, double building_work, const Deadline& enough,
                      Findings& found, const Progress& progress) {
  // For marginals a trial also holds copies of the model's tables, and four trials may be alive.
  constexpr double copies_for_marginals = 16;
  const bool is_cramped =
      options_.task == Task::marginals && copies_for_marginals * graph_.bytes() > budget_.bytes;
  const BatchRun run{derive_seed(budget_.seed_for(Purpose::pilot), rounds_++),
                     options_.ibound || is_cramped ? 1 : std::min(budget_.threads, most_workers),
                     budget_.deadline};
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
      if (trial.exact) {
        found.decisions.emplace_back("a trial pass dropped no context, so its sum is exact");
        found.exact = trial.exact;
        return false;
      }
      found.limit_above(trial.sampler->log_upper_bound());
      found.log_floor = std::max(found.log_floor, trial.log_floor);
      trials_.push_back(std::move(trial));
      sort_trials();
      found.offer({pilot().log_mean()});
      found.settings = {Method::resample};
      if (progress) progress(found);
      return !pilot().has_weight() || pilot().cost() <= hopeless_cost_;
    };
  });
  budget_.deadline.check();
  if (!budget_.repeatable())
    speed_ = budget_.agreed(seconds > 0 ? work / seconds / nominal_work_rate : speed_);
}

// An unbiased estimate's logarithm falls short by about half its variance. So a trial whose mean is
// clearly below another's has a variance that its own passes did not show.
void Tuner::sort_trials() {
  Pilot::Spread best;
  for (const Trial& trial : trials_) {
    const Pilot::Spread spread = trial.pilot.spread();
    if (spread.mean > best.mean) best = spread;
  }
  for (Trial& trial : trials_) {
    const Pilot::Spread spread = trial.pilot.spread();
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

void Tuner::describe_best(Findings& found) const {
  const Trial& best = trials_.front();
  const LookAhead& sampler = *best.sampler;
  found.settings = {
      .method = Method::resample,
      .proposal = sampler.proposal(),
      .ibound = sampler.ibound() > 0 ? std::optional(sampler.ibound()) : std::nullopt};
  found.decisions.push_back(fmt::format("sampling {} variables along {}, the best of {} trials",
                                        sampler.space().levels.size() - 1, best.name,
                                        trials_.size()));
}

std::optional<Drawer> Tuner::drawer(double bytes, double work, Findings& found) {
  constexpr double work_per_variable = 2e4;  // of a pass's set-up, and of completing its path
  describe_best(found);
  const LookAhead& sampler = *trials_.front().sampler;
  const double per_sample = sampler.space().work_per_sample();
  const double set_up = work_per_variable * graph_.variable_count();
  // Particles up to the cost of the set-up are nearly free.
  const double wanted =
      std::max(samples_per_draw(pilot(), per_sample, work), std::ceil(set_up / 2 / per_sample));
  const BatchSizes sizes = sampler.fit(budget_.threads, bytes, Task::marginals, wanted);
  const auto workers = std::make_shared<PerWorker<LookAhead::Worker>>(
      sizes.workers, [&sampler] { return sampler.worker(Task::marginals); });
  const auto add = [this, &sampler, workers, sizes](Batch& batch, std::vector<WeightedDraw>& to) {
    to.push_back(sampler.draw((*workers)[batch], sizes.largest, batch.random, budget_.deadline));
  };
  return Drawer{add, set_up + per_sample * static_cast<double>(sizes.largest), sizes.workers};
}

std::optional<Pace> Tuner::pace() const {
  constexpr double most_passes = 40;  // a larger pass merges more contexts
  if (trials_.empty()) return std::nullopt;
  const Trial& best = trials_.front();
  const double slowness = 1 / speed_;
  return Pace{slowness * best.variance * best.pilot.work_per_pass,
              slowness * best.sampler->space().work_per_sample(), most_passes};
}

BatchSource Tuner::source(double samples, double bytes, Findings& found) {
  describe_best(found);
  const LookAhead& sampler = *trials_.front().sampler;
  const Task task = options_.task;
  const BatchSizes sizes = sampler.fit(budget_.threads, bytes, task, samples);
  // With a particle for each level, a pass is capped at e times the ceiling. That least number is
  // imposed only where the passes are so much larger that it costs nothing.
  constexpr std::uint64_t ample_particles_per_level = 64;
  const std::uint64_t levels = sampler.space().levels.size();
  const bool capped = sizes.largest >= ample_particles_per_level * levels;
  const auto workers = std::make_shared<PerWorker<LookAhead::Worker>>(
      sizes.workers, [&sampler, task] { return sampler.worker(task); });
  const auto draw = [=, this, &sampler](std::uint64_t particles, Batch& batch) {
    return sampler.pass((*workers)[batch], task, capped ? std::max(particles, levels) : particles,
                        batch.random, budget_.deadline);
  };
  return {draw, sizes, capped ? sampler.log_cap(levels) : infinity};
}

std::vector<std::string> Tuner::doubts(const FinalBatches& drawn, const Standing& standing) const {
  constexpr double no_spread = 2e-6;
  constexpr double noisy = 0.015;  // in log10
  std::vector<std::string> all;
  if (!standing.leads) return all;
  // Batches that are all alike have drawn nothing of what they dropped, and so know nothing of it.
  if (!drawn.is_confirmed && drawn.mean.relative_error().value_or(1) < no_spread) {
    all.emplace_back(
        "every batch found the same weight and no other method confirms it, so the standard error "
        "says nothing of what they all dropped, and Z may be higher");
  }
  // Passes vary this much where rare paths carry the weight, and most runs see too few of those.
  if (!drawn.is_confirmed && to_log10(drawn.mean.relative_error().value_or(0)) > noisy) {
    all.emplace_back(
        "resampling is noisy here and no other method confirms it, so rare paths may carry weight "
        "that the standard error does not show, and Z may be higher");
  }
  if (trials_.front().sampler->saturated()) all.emplace_back(saturation_doubt);
  return all;
}

}  // namespace reckon
