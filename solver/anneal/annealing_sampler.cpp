#include "anneal/annealing_sampler.hpp"

#include <fmt/format.h>

namespace reckon {
namespace {

constexpr double time_margin = 2;  // for work that is miscounted

bool rests_on_rare_finds(const AnnealedMixture& mixture, std::span<const Basin> basins) {
  constexpr double tolerated_share = 0.05;
  double share = 0;
  for (std::size_t k = 0; k < basins.size(); ++k)
    share += basins[k].times_found <= rare_finds ? mixture.share_of_z(k) : 0;
  return share > tolerated_share;
}

}  // namespace

std::uint64_t AnnealingSampler::next_seed() {
  const Purpose purpose = peaks_ == nullptr ? Purpose::tempering : Purpose::annealing;
  return derive_seed(budget_.seed_for(purpose), rounds_++);
}

DrawBatch AnnealingSampler::draws(Task task) const {
  return [this, task](std::uint64_t sweeps, Batch& batch) {
    return Draw{mixture_->run(task, sweeps, batch.random, budget_.deadline)};
  };
}

Basins AnnealingSampler::climb(double share) {
  Random random(next_seed(), 0);
  return find_basins(model_, *peaks_, share * budget_.serial_work_left(), random,
                     budget_.share_of_time(time_margin * share), budget_.deadline);
}

Findings AnnealingSampler::find_floor(double share) {
  return find_until_stopped([&](Findings& found) {
    if (!peaks_->empty()) found.log_floor = climb(share).log_floor;
  });
}

Findings AnnealingSampler::run_trials(double share) {
  constexpr double climbing_share = 0.55;
  constexpr double tuning_share = 0.15;
  constexpr double most_sweeps = 2e4;  // of a trial pass: enough to judge by
  return find_until_stopped([&](Findings& found) {
    const Basins basins = peaks_ == nullptr ? Basins() : climb(climbing_share * share);
    found.log_floor = basins.log_floor;
    const double sweeps = share * budget_.sampling_work_left() / model_.work_per_sweep();
    pilot_ = {};
    mixture_ = std::make_unique<AnnealedMixture>(model_, basins.all);
    mixture_->tune(std::min(tuning_share * sweeps, most_sweeps),
                   {next_seed(), workers(), budget_.deadline});
    was_cut_short_ = basins.may_lack_some;
    rests_on_rare_finds_ = rests_on_rare_finds(*mixture_, basins.all);

    const double pilot_share = 1 - tuning_share - (peaks_ == nullptr ? 0 : climbing_share);
    const double length = std::ceil(std::max(
        mixture_->least_sweeps(), std::min(pilot_share * sweeps / passes_per_pilot, most_sweeps)));
    pilot_ = run_pilot({next_seed(), workers(), static_cast<std::uint64_t>(length),
                        mixture_->work_of(length) / length},
                       draws(Task::probability), budget_,
                       budget_.share_of_time(time_margin * pilot_share * share));
    Counted rough{pilot_.log_mean()};
    if (task_ == Task::marginals && pilot_.has_weight()) {
      Random random(next_seed(), 0);
      rough.marginals =
          mixture_->run(task_, static_cast<std::uint64_t>(length), random, budget_.deadline)
              .marginals;
    }
    found.offer(std::move(rough));
    if (pilot_.has_weight()) found.settings = {method()};
  });
}

void AnnealingSampler::describe(Findings& found) const {
  found.settings = {method()};
  found.may_lack_peaks = may_lack_peaks();
  if (peaks_ != nullptr) {
    const std::size_t parts = mixture_->size();
    found.decisions.push_back(
        fmt::format("annealing from {} {}", parts, parts == 1 ? "peak" : "peaks"));
  }
}

std::optional<Drawer> AnnealingSampler::drawer(double /*bytes*/, double work, Findings& found) {
  if (!mixture_) return std::nullopt;
  describe(found);
  const double sweeps = std::ceil(
      std::max(samples_per_draw(pilot_, model_.work_per_sweep(), work), mixture_->least_sweeps()));
  const auto add = [this, sweeps](Batch& batch, std::vector<WeightedDraw>& to) {
    WeightedDraw& drawn = to.emplace_back();
    const Counted counted = mixture_->run(Task::probability, static_cast<std::uint64_t>(sweeps),
                                          batch.random, budget_.deadline, &drawn.values);
    drawn.log_weight = counted.log_z;
  };
  return Drawer{add, mixture_->work_of(sweeps), workers()};
}

Findings AnnealingSampler::sample(double /*bytes*/, const Progress& progress) {
  return find_until_stopped([&](Findings& found) {
    describe(found);
    constexpr double most_batches = 60;  // long runs cross barriers that short ones do not see
    const double wanted =
        samples_per_batch(pilot_.cost(), model_.work_per_sweep(), most_batches, task_, budget_);
    const auto size =
        static_cast<std::uint64_t>(std::ceil(std::max(wanted, mixture_->least_sweeps())));
    spend_budget(budget_, {size, size, workers()}, draws(task_), found, progress);
  });
}

Findings temper_briefly(const FactorGraph& graph, Task task, const Budget& budget) {
  // A longer run finds a solution more often, and delays every later stage.
  constexpr double work = 4e8;
  constexpr double fewest_sweeps = 16;
  constexpr double most_sweeps = 1000;
  return find_until_stopped([&](Findings& found) {
    if (Conditionals::bytes(graph) > budget.bytes / 2) return;
    const Conditionals model(graph, budget.deadline);
    const double sweeps = std::min(work / model.work_per_sweep(), most_sweeps);
    if (sweeps < fewest_sweeps) return;
    Random random(budget.seed_for(Purpose::rough), 1);
    found.offer(AnnealedMixture(model, {}).run(task, static_cast<std::uint64_t>(sweeps), random,
                                               budget.deadline));
    if (found.rough.log_z != log_zero) found.settings = {Method::temper};
  });
}

}  // namespace reckon
