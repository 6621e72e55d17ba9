#include "importance/low_rank_sampler.hpp"

#include <fmt/format.h>

#include "importance/low_rank_kernels.hpp"
#include "structure/orders.hpp"

namespace reckon {
namespace {

// For each variable. A lattice needs 3 to 6, and a random graph a good part of its frontier.
constexpr double local_places = 12;

constexpr int first_rank = 8;  // half of it costs half as much, and is often far worse

// Of the messages' squared norm. Where this much is lost with it, Z errs by 0.001 and 0.025 in
// log10.
constexpr double little_discarded = 0.002;
constexpr double much_discarded = 0.06;

// Whether a step touches only a small part of the frontier. If not, no low rank will do.
bool is_local(std::span<const FrontierStep> steps) {
  constexpr double most_share = 0.3;
  double places = 0;
  double widths = 0;
  for (const FrontierStep& step : steps) {
    places += static_cast<double>(step.span.size()) - 1;
    widths += step.width;
  }
  return places <= most_share * widths;
}

std::string reversed(const std::string& name) {
  const std::string mark = ", reversed";
  return name.ends_with(mark) ? name.substr(0, name.size() - mark.size()) : name + mark;
}

}  // namespace

std::shared_ptr<const LowRankSampler::Route> LowRankSampler::route_along(std::string name,
                                                                         Order order,
                                                                         double most_places) const {
  constexpr double bytes_per_place = 400;
  auto steps =
      frontier_steps(graph_, primal_, order, std::min(most_places, budget_.bytes / bytes_per_place),
                     budget_.deadline);
  if (!steps) return nullptr;
  return std::make_shared<Route>(Route{std::move(name), std::move(order), std::move(*steps)});
}

std::vector<std::shared_ptr<const LowRankSampler::Route>> LowRankSampler::list_routes(
    bool only_local) const {
  const double most_places = only_local ? local_places * graph_.variable_count() : infinity;
  std::vector<std::shared_ptr<const Route>> routes;
  for (const Sweep sweep : {Sweep::as_numbered, Sweep::breadth_first, Sweep::most_linked}) {
    // Sampling follows the sweep, so elimination goes against it.
    const Order order = plain_sweep(primal_, sweep);
    routes.push_back(route_along(sweep_name(sweep), {order.rbegin(), order.rend()}, most_places));
    if (!only_local) routes.push_back(route_along(reversed(sweep_name(sweep)), order, most_places));
  }
  std::erase_if(
      routes, [&](const auto& route) { return !route || (only_local && !is_local(route->steps)); });
  constexpr int typical_rank = 16;
  std::ranges::stable_sort(routes, {}, [&](const auto& route) {
    return low_rank_cost(graph_, route->steps, typical_rank).work;
  });
  return routes;
}

DrawBatch LowRankSampler::draws_from(const LowRankPass& pass, Task task) const {
  return [this, &pass, task](std::uint64_t particles, Batch& batch) {
    return Draw{pass.run(task, particles, batch.random, budget_.deadline)};
  };
}

// Weights that hardly vary say nothing of what was cut, so much less of that outranks the cost.
bool LowRankSampler::beats_the_best(const Trial& trial) const {
  const std::array<const Pilot*, 2> both{&trial.pilot, &best_.pilot};
  const double reached = log_reached(both, log_zero);
  const auto [less, more] = std::minmax(trial.discarded, best_.discarded);
  if (more > little_discarded && more > 2 * less && !trial.pilot.is_caught_by(reached) &&
      !best_.pilot.is_caught_by(reached)) {
    return trial.discarded < best_.discarded;
  }
  return best_pilot(both, log_zero) == 0;
}

bool LowRankSampler::try_rank(const std::shared_ptr<const Route>& route, int rank, double share) {
  constexpr double pilot_share = 0.01;
  constexpr double most_blocks = 8;    // in a trial pass
  constexpr double time_margin = 2.5;  // for work that is miscounted
  const LowRankCost cost = low_rank_cost(graph_, route->steps, rank);
  const double work_left = budget_.serial_work_left();
  if (slowness_ * cost.work > share * work_left || cost.bytes + best_.bytes > budget_.bytes / 2)
    return false;
  Trial trial{route, rank, cost.bytes};
  constexpr double most_of_time = 0.6;
  const Deadline enough = share == infinity
                              ? budget_.deadline
                              : budget_.share_of_time(std::min(time_margin * share, most_of_time));
  const Stopwatch watch;
  try {
    LowRankMessages messages = contract_low_rank(graph_, route->steps, rank, enough);
    trial.discarded = messages.discarded;
    trial.pass = std::make_unique<LowRankPass>(graph_, route->steps, std::move(messages), task_);
  } catch (const Expired&) {
    budget_.deadline.check();
    // Or each other route would overrun too. It is taken to have got half way.
    slowness_ = std::max(slowness_, 2 * watch.seconds() * nominal_work_rate / cost.work);
    return false;
  }
  const double per_particle = trial.pass->work_per_particle();
  const double blocks =
      pilot_share * work_left / (passes_per_pilot * particle_block * per_particle);
  const BatchSizes sizes =
      fit_batches(budget_.threads, budget_.bytes / 2, 0, trial.pass->bytes_per_particle(),
                  particle_block * std::floor(std::clamp(blocks, 1.0, most_blocks)));
  trial.pilot = run_pilot({derive_seed(budget_.seed_for(Purpose::low_rank), trials_++),
                           sizes.workers, sizes.largest, per_particle},
                          draws_from(*trial.pass, Task::probability), budget_,
                          budget_.share_of_time(time_margin * pilot_share));
  const bool leads = beats_the_best(trial);
  if (leads) std::swap(best_, trial);
  runner_up_ = std::move(trial.pilot);
  return leads;
}

void LowRankSampler::show(Findings& found, const Progress& progress) const {
  if (!best_.pilot.has_weight()) return;
  found.offer({best_.pilot.log_mean()});
  found.settings = {Method::resample, Proposal::low_rank};
  if (progress) progress(found);
}

bool LowRankSampler::is_good_enough() const {
  constexpr double good_error = 2e-5;  // in log10
  return best_.discarded < little_discarded &&
         best_.pilot.expected_error(budget_.sampling_work_left()) < good_error;
}

Findings LowRankSampler::run_trials(bool must_run, const Progress& progress) {
  constexpr int lowest_rank = 4;
  // Of the work left, for the messages.
  constexpr double first_share = 0.08;
  constexpr double last_resort_share = 0.25;
  constexpr double other_route_share = 0.03;
  return find_until_stopped([&](Findings& found) {
    for (const auto& route : list_routes(!must_run)) {
      const bool leads =
          best_.pass ? try_rank(route, best_.rank, other_route_share)
                     : try_rank(route, first_rank, first_share) ||
                           try_rank(route, lowest_rank, must_run ? infinity : last_resort_share);
      if (leads) show(found, progress);
    }
  });
}

Findings LowRankSampler::check_in_reverse(const Progress& progress) {
  constexpr double share = 0.1;
  constexpr double matters = 3;  // in log Z: a part so much smaller would hardly change the sum
  return find_until_stopped([&](Findings& found) {
    if (!best_.pass) return;
    const Order& order = best_.route->order;
    const auto reverse = route_along(reversed(best_.route->name), {order.rbegin(), order.rend()},
                                     2 * local_places * graph_.variable_count());
    runner_up_ = {};
    if (reverse && try_rank(reverse, best_.rank, share)) show(found, progress);
    // Each sweep may have seen a part that the other has not.
    const bool disagree = runner_up_.has_weight() &&
                          runner_up_.is_caught_by(best_.pilot.log_low()) &&
                          runner_up_.log_mean() > best_.pilot.log_mean() - matters;
    if (disagree) disputed_log_z_ = best_.pilot.log_high();
  });
}

Findings LowRankSampler::refine(const Pilot& rival, const Progress& progress) {
  constexpr int highest_rank = 256;
  constexpr double share = 0.35;      // of the work left, for the messages
  constexpr double hoped_gain = 300;  // in cost, from all further doublings
  return find_until_stopped([&](Findings& found) {
    // One trial may lose by chance.
    for (int rank = 2 * best_.rank; best_.pass && rank <= std::min(highest_rank, 4 * best_.rank);
         rank *= 2) {
      // A second rank is a check on the first, however good that looks.
      if ((rank > 2 * first_rank && is_good_enough()) ||
          best_.pilot.cost() > hoped_gain * rival.cost())
        break;
      const bool is_second_try = rank > 2 * best_.rank;
      if (try_rank(best_.route, rank, is_second_try ? share / 3 : share)) show(found, progress);
    }
  });
}

void LowRankSampler::describe_best(Findings& found) const {
  // A higher rank that has found more weight settles the dispute.
  found.settings = {.method = Method::resample,
                    .proposal = Proposal::low_rank,
                    .sweeps_disagree = disputed_log_z_ && best_.pilot.log_low() < *disputed_log_z_,
                    .rank_is_too_low = best_.discarded > much_discarded};
  found.decisions.push_back(
      fmt::format("sampling along {}, with messages of rank {}", best_.route->name, best_.rank));
}

std::optional<Drawer> LowRankSampler::drawer(double bytes, double work, Findings& found) {
  // Of one particle. A pass has a block of them at least, so taking all is far quicker; but with no
  // resampling their variance grows as its exponential.
  constexpr double small_variance = 0.3;
  constexpr double tolerable_variance = 3;
  if (!best_.pass) return std::nullopt;
  describe_best(found);
  const LowRankPass& pass = *best_.pass;
  const double per_particle = pass.work_per_particle();
  const bool takes_all =
      best_.pilot.cost() / per_particle <
      (work < particle_block * per_particle ? tolerable_variance : small_variance);
  const double wanted = takes_all ? 1 : samples_per_draw(best_.pilot, per_particle, work);
  const BatchSizes sizes =
      fit_batches(budget_.threads, bytes - best_.bytes, 0, pass.bytes_per_particle(),
                  particle_block * std::ceil(wanted / particle_block));
  const auto add = [this, &pass, takes_all, sizes](Batch& batch, std::vector<WeightedDraw>& to) {
    if (takes_all) return pass.draw_each(sizes.largest, batch.random, budget_.deadline, to);
    to.push_back(pass.draw(sizes.largest, batch.random, budget_.deadline));
  };
  return Drawer{add, per_particle * static_cast<double>(takes_all ? 1 : sizes.largest),
                sizes.workers};
}

Findings LowRankSampler::sample(double bytes, const Progress& progress) {
  if (!best_.pass) {
    return {.stop = Stop::memory,
            .warnings = {"low-rank messages need more memory than the limit allows"}};
  }
  return find_until_stopped([&](Findings& found) {
    describe_best(found);
    const LowRankPass& pass = *best_.pass;
    constexpr double most_batches = 500;  // many bring the lower bound close
    const double wanted = samples_per_batch(best_.pilot.cost(), pass.work_per_particle(),
                                            most_batches, task_, budget_);
    const BatchSizes sizes =
        fit_batches(budget_.threads, bytes - best_.bytes, 0, pass.bytes_per_particle(),
                    particle_block * std::ceil(wanted / particle_block));
    spend_budget(budget_, sizes, draws_from(pass, task_), found, progress);
  });
}

}  // namespace reckon
