#include "anneal/annealing_sampler.hpp"

#include <fmt/format.h>

#include "logic/clauses.hpp"
#include "optimize/hardening.hpp"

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

AnnealingSampler::AnnealingSampler(const Conditionals& model, Role role, Task task, Budget budget)
    : model_(model),
      role_(role),
      task_(task),
      budget_(std::move(budget)),
      log_heaviest_(model.graph().log_constant) {
  if (role != Role::temper) search_.emplace(model, budget_);
  for (const LogFactor& factor : model.graph().factors)
    log_heaviest_ += std::ranges::max(factor.logs);
  // A search that is only for a floor is too short to find any peak often.
  looks_for_needles_ = role == Role::anneal || (search_ && has_blind_tables(model.graph()));
}

std::uint64_t AnnealingSampler::next_seed() {
  const Purpose purpose = search_ ? Purpose::annealing : Purpose::tempering;
  return derive_seed(budget_.seed_for(purpose), rounds_++);
}

DrawBatch AnnealingSampler::draws(Task task) const {
  return [this, task](std::uint64_t sweeps, Batch& batch) {
    return Draw{mixture_->run(task, sweeps, batch.random, budget_.deadline)};
  };
}

// If not, they are so far below Z that chains leave them behind.
bool AnnealingSampler::peaks_hold_the_weight(double log_z) const {
  constexpr double relevant_depth = 8;  // in log Z
  return log_around_peaks_ > log_z - relevant_depth;
}

// Whether peaks that have not been found could change this estimate.
bool AnnealingSampler::may_lack_peaks(double log_z, const Standing& standing) const {
  constexpr double near_the_floor = 5;  // in log Z
  constexpr double sharp = 25;          // in log weight
  if (!search_ || search_->peaks().empty()) return false;
  if (standing.leads && is_unsure()) return true;
  // Another sampler may agree with annealing only because it lacks the same peaks.
  if (was_cut_short_ && peaks_hold_the_weight(log_z) && !standing.leader_checks_itself) return true;
  // With little weight around the best peak, nothing leads a sampler to a higher one.
  const bool may_hide_needle = looks_for_needles_ && !standing.leader_checks_itself &&
                               log_heaviest_ > log_z &&
                               log_around_peaks_ < search_->peaks().best().log_weight + sharp;
  return search_->best_is_rare() &&
         (standing.leads || may_hide_needle || log_z < standing.log_floor + near_the_floor);
}

// With a budget in samples, one is a sweep here. On a dense model that is far more than a particle.
double AnnealingSampler::priced(double work) const {
  constexpr double ample_work = 2e10;
  if (!budget_.repeatable()) return work;
  return work * std::max(1.0, std::min(model_.work_per_sweep() / budget_.work_per_sample,
                                       ample_work / budget_.sampling_work_left()));
}

Bid AnnealingSampler::bid(const Standing& standing) const {
  using namespace tunable;  // NOLINT(google-build-using-namespace)
  const double total = standing.total;
  if (turns_ == 0) {
    const double work = total * (role_ == Role::temper   ? tempering_trials
                                 : role_ == Role::anneal ? annealing_trials
                                                         : annealing_trials / 2);
    return {role_ == Role::temper ? promise::slight : promise::low, work, work};
  }
  // A short run seldom ends on a solution of hard constraints.
  if (role_ == Role::temper) {
    const bool may_gain = turns_ == 1 && standing.leader_is_in_doubt && model_.has_zeros();
    return may_gain ? Bid{promise::low, further_tempering * total} : Bid();
  }
  const bool answer_rests_on_peaks = role_ == Role::anneal && turns_ == 1 &&
                                     !search_->peaks().empty() &&
                                     (standing.leads || standing.leader_is_caught_out ||
                                      may_lack_peaks(standing.leader.log_mean(), standing));
  // Where another leads, the search only checks it.
  const double share =
      standing.leads || standing.leader_is_caught_out ? further_peaks : further_peaks / 2;
  const double work = std::min(share * total, 0.9 * standing.room);
  return answer_rests_on_peaks && work > annealing_trials * total ? Bid{promise::fair, work}
                                                                  : Bid();
}

Findings AnnealingSampler::advance(double work, const Standing& standing,
                                   const Progress& progress) {
  constexpr double search_share = 0.65;
  ++turns_;
  work = priced(work);
  return find_until_stopped([&](Findings& found) {
    if (!search_) return run_trials(work, found);
    found = search_->search(search_share * work);
    if (found.stop) return;
    if (progress) progress(found);
    work *= 1 - search_share;
    // A leader that checks itself needs only the floor, if it is far above that.
    constexpr double far = 25;  // in log Z
    if (role_ == Role::anneal &&
        (!standing.leader_checks_itself || standing.leader.log_low() < found.log_floor + far)) {
      run_trials(work, found);
    } else if (found.has_peaks) {
      found.tighten({.log_floor = climb(work).log_floor});
    }
    log_around_peaks_ = std::max(log_around_peaks_, found.log_floor);
  });
}

Basins AnnealingSampler::climb(double work) {
  Random random(next_seed(), 0);
  return find_basins(model_, search_->peaks(), work, random, budget_.until(time_margin * work),
                     budget_.deadline);
}

void AnnealingSampler::run_trials(double work, Findings& found) {
  constexpr double climbing_share = 0.55;
  constexpr double tuning_share = 0.15;
  constexpr double most_sweeps = 2e4;  // of a trial pass: enough to judge by
  const Basins basins = search_ ? climb(climbing_share * work) : Basins();
  found.tighten({.log_floor = basins.log_floor});
  const double sweeps = work * budget_.width() / model_.work_per_sweep();
  pilot_ = {};
  mixture_ = std::make_unique<AnnealedMixture>(model_, basins.all);
  mixture_->tune(std::min(tuning_share * sweeps, most_sweeps),
                 {next_seed(), workers(), budget_.deadline});
  was_cut_short_ = basins.may_lack_some;
  rests_on_rare_finds_ = rests_on_rare_finds(*mixture_, basins.all);

  const double pilot_share = 1 - tuning_share - (search_ ? climbing_share : 0);
  const double length = std::ceil(std::max(
      mixture_->least_sweeps(), std::min(pilot_share * sweeps / passes_per_pilot, most_sweeps)));
  pilot_ =
      run_pilot({next_seed(), workers(), static_cast<std::uint64_t>(length),
                 mixture_->work_of(length) / length},
                draws(Task::probability), budget_, budget_.until(time_margin * pilot_share * work));
  Counted rough{pilot_.log_mean()};
  if (task_ == Task::marginals && pilot_.has_weight()) {
    Random random(next_seed(), 0);
    rough.marginals =
        mixture_->run(task_, static_cast<std::uint64_t>(length), random, budget_.deadline)
            .marginals;
  }
  found.offer(std::move(rough));
  if (pilot_.has_weight()) found.settings = {method()};
}

bool AnnealingSampler::overrules(const Standing& standing) const {
  // A few solutions say little of the others, and long runs of tempering may yet find them.
  if (!search_)
    return !pilot_.has_weight() && standing.leader_is_in_doubt && is_mostly_logical(model_.graph());
  if (!peaks_hold_the_weight(standing.leader.log_mean()) || standing.leader_checks_itself ||
      pilot_.is_caught_by(standing.log_reached))
    return false;
  // Only annealing starts at every peak. Trials are too noisy to prove that a leader lacks a third
  // of the weight, so one standard error is enough, where annealing can be precise.
  const auto [mean, variance, count] = pilot_.spread();
  return mean - std::sqrt(variance / count) > standing.leader.log_mean() + negligible_shortfall &&
         pilot_.expected_error(standing.total * budget_.width()) < tunable::poor_error;
}

std::vector<std::string> AnnealingSampler::doubts(const FinalBatches& drawn,
                                                  const Standing& standing) const {
  if (!may_lack_peaks(drawn.mean.log_mean(), standing)) return {};
  return {
      "some peaks that matter were found only once or twice, or late, so there may be others, and "
      "Z may be far higher"};
}

void AnnealingSampler::describe(Findings& found) const {
  found.settings = {method()};
  if (search_) {
    const std::size_t parts = mixture_->size();
    found.decisions.push_back(
        fmt::format("annealing from {} {}", parts, parts == 1 ? "peak" : "peaks"));
  }
}

std::optional<Drawer> AnnealingSampler::drawer(double /*bytes*/, double work, Findings& found) {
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

std::optional<Pace> AnnealingSampler::pace() const {
  constexpr double most_batches = 60;  // long runs cross barriers that short ones do not see
  if (!mixture_) return std::nullopt;
  return Pace{pilot_.cost(), model_.work_per_sweep(), most_batches};
}

BatchSource AnnealingSampler::source(double samples, double /*bytes*/, Findings& found) {
  describe(found);
  const auto size =
      static_cast<std::uint64_t>(std::ceil(std::max(samples, mixture_->least_sweeps())));
  return {draws(task_), {size, size, workers()}};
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
