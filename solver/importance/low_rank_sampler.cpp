#include "importance/low_rank_sampler.hpp"

#include <fmt/format.h>

#include "core/vector_math.hpp"
#include "importance/low_rank_kernels.hpp"
#include "proposal/belief_propagation.hpp"
#include "structure/orders.hpp"

namespace reckon {
namespace {

// For each variable. A lattice needs 3 to 6, and a random graph a good part of its frontier.
constexpr double local_places = 12;

constexpr double pilot_share = 0.01;  // of the estimate's work, for each trial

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

DrawBatch draws_from(const LowRankPass& pass, Task task, const Deadline& until) {
  return [&pass, task, until](std::uint64_t particles, Batch& batch) {
    return Draw{pass.run(task, particles, batch.random, until)};
  };
}

}  // namespace

std::shared_ptr<const LowRankSampler::Route> LowRankSampler::route_along(
    std::string name, Order order, double most_places, const FactorGraph& tables) const {
  constexpr double bytes_per_place = 400;
  auto steps =
      frontier_steps(graph_, primal_, order, std::min(most_places, budget_.bytes / bytes_per_place),
                     budget_.deadline);
  if (!steps) return nullptr;
  return std::make_shared<Route>(
      Route{std::move(name), std::move(order), std::move(*steps), &tables});
}

std::vector<std::shared_ptr<const LowRankSampler::Route>> LowRankSampler::list_routes(
    bool only_local) const {
  const double most_places = only_local ? local_places * graph_.variable_count() : infinity;
  std::vector<std::shared_ptr<const Route>> routes;
  for (const Sweep sweep : {Sweep::as_numbered, Sweep::breadth_first, Sweep::most_linked}) {
    // Sampling follows the sweep, so elimination goes against it.
    const Order order = plain_sweep(primal_, sweep);
    routes.push_back(
        route_along(sweep_name(sweep), {order.rbegin(), order.rend()}, most_places, balanced_));
    if (!only_local)
      routes.push_back(route_along(reversed(sweep_name(sweep)), order, most_places, balanced_));
  }
  std::erase_if(
      routes, [&](const auto& route) { return !route || (only_local && !is_local(route->steps)); });
  constexpr int typical_rank = 16;
  std::ranges::stable_sort(routes, {}, [&](const auto& route) {
    return low_rank_cost(graph_, route->steps, typical_rank).work;
  });
  return routes;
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

void LowRankSampler::try_rank(const std::shared_ptr<const Route>& route, int rank, double total) {
  constexpr double most_blocks = 8;    // in a trial pass
  constexpr double time_margin = 2.5;  // for work that is miscounted
  constexpr double most_of_time = 0.6;
  const LowRankCost cost = low_rank_cost(graph_, route->steps, rank);
  Trial trial{route, rank, cost.bytes};
  highest_tried_ = std::max(highest_tried_, rank);
  runner_up_ = {};
  const Deadline enough =
      must_run_ && !best_.pass
          ? budget_.deadline
          : budget_.until(std::clamp(time_margin * std::max(slowness_ * cost.work, 2 * last_work_),
                                     tunable::dear_messages * total, most_of_time * total));
  const Stopwatch watch;
  try {
    LowRankMessages messages = contract_low_rank(*route->tables, route->steps, rank, enough);
    trial.discarded = messages.discarded;
    trial.pass =
        std::make_unique<LowRankPass>(*route->tables, route->steps, std::move(messages), task_);
  } catch (const Expired&) {
    budget_.deadline.check();
    // Or each other route would overrun too. It is taken to have got half way.
    slowness_ = std::max(slowness_, 2 * watch.seconds() * nominal_work_rate / cost.work);
    return;
  }
  const double per_particle = trial.pass->work_per_particle();
  const double blocks = pilot_share * total / (passes_per_pilot * particle_block * per_particle);
  const BatchSizes sizes =
      fit_batches(budget_.threads, budget_.bytes / 2, 0, trial.pass->bytes_per_particle(),
                  particle_block * std::floor(std::clamp(blocks, 1.0, most_blocks)));
  trial.pilot = run_pilot(
      {derive_seed(budget_.seed_for(Purpose::low_rank), trials_++), sizes.workers, sizes.largest,
       per_particle},
      draws_from(*trial.pass, Task::probability, budget_.until(tunable::dear_messages * total)),
      budget_, budget_.until(time_margin * pilot_share * total));
  if (!budget_.counts_work()) last_work_ = watch.seconds() * nominal_work_rate;
  if (beats_the_best(trial)) std::swap(best_, trial);
  runner_up_ = std::move(trial.pilot);
}

// A region that looks light from one end is cut from the messages without a trace, however much it
// weighs in the end. So each sweep may have seen a part that the other has not.
void LowRankSampler::check_in_reverse(double total) {
  constexpr double matters = 3;  // in log Z: a part so much smaller would hardly change the sum
  has_reversed_ = true;
  const Order& order = best_.route->order;
  const auto reverse =
      route_along(reversed(best_.route->name), {order.rbegin(), order.rend()},
                  2 * local_places * graph_.variable_count(), *best_.route->tables);
  if (!reverse) return;
  try_rank(reverse, best_.rank, total);
  if (runner_up_.has_weight() && runner_up_.is_caught_by(best_.pilot.log_low()) &&
      runner_up_.log_mean() > best_.pilot.log_mean() - matters)
    disputed_log_z_ = best_.pilot.log_high();
}

bool LowRankSampler::is_good_enough(double total) const {
  constexpr double good_error = 2e-5;  // in log10
  // A lower bound comes closer by more batches, and those of a higher rank would be too slow.
  constexpr double many_batches = 3000;  // if they had all the work
  if (budget_.runs > 0 && best_.discarded < much_discarded &&
      many_batches * particle_block * best_.pass->work_per_particle() > total * budget_.width() &&
      best_.pilot.expected_error(total) < tunable::good_error / 5)
    return true;
  return best_.discarded < little_discarded &&
         best_.pilot.expected_error(total * budget_.width()) < good_error;
}

std::optional<LowRankSampler::Attempt> LowRankSampler::next_attempt(
    const Standing& standing) const {
  constexpr int highest_rank = 256;
  constexpr double hoped_gain = 300;      // in cost, from all further doublings
  constexpr double work_of_doubling = 3;  // at least
  std::optional<Attempt> next;
  const auto consider = [&](Attempt::Kind kind, std::size_t route, int rank, double share) {
    if (next) return;
    const Route& along = kind == Attempt::Kind::route ? *(*untried_)[route] : *best_.route;
    const LowRankCost cost = low_rank_cost(graph_, along.steps, rank);
    const double work =
        std::max(slowness_ * cost.work,
                 last_work_ * (kind == Attempt::Kind::doubling ? work_of_doubling : 1));
    if ((share == infinity || work <= std::min(share * standing.total, standing.room)) &&
        cost.bytes + best_.bytes <= budget_.bytes / 2)
      next = {kind, route, rank, work};
  };
  using tunable::cheap_messages, tunable::dear_messages;
  for (std::size_t i = 0; i < untried_->size(); ++i) {
    if (best_.pass) {
      const bool is_check = (*untried_)[i]->tables == &graph_;
      consider(Attempt::Kind::route, i, best_.rank, cheap_messages / (is_check ? 1 : 3));
    } else {
      consider(Attempt::Kind::route, i, first_rank, cheap_messages);
      consider(Attempt::Kind::route, i, first_rank / 2,
               must_run_ ? infinity : dear_messages * (standing.leader.has_weight() ? 1 : 2));
    }
  }
  if (!best_.pass) return next;
  if (!has_reversed_) consider(Attempt::Kind::reverse, 0, best_.rank, cheap_messages);
  // One trial may lose by chance. And a second rank is a check on the first, however good it looks.
  const int rank = 2 * highest_tried_;
  if (rank <= std::min(highest_rank, 4 * best_.rank) &&
      !(rank > 2 * first_rank && is_good_enough(standing.total)) &&
      best_.pilot.cost() <= hoped_gain * standing.leader.cost())
    consider(Attempt::Kind::doubling, 0, rank, dear_messages / (rank > 2 * best_.rank ? 3 : 1));
  return next;
}

Bid LowRankSampler::bid(const Standing& standing) const {
  // Where it works at all it mostly wins, and its pilot then spares the others most of their
  // trials.
  const double promise = tunable::promise::high * (!best_.pass ? 8 : standing.leads ? 2 : 1);
  if (!untried_) return {promise, pilot_share * standing.total, 0, 1};
  const std::optional<Attempt> next = next_attempt(standing);
  return next ? Bid{promise, next->work, 0, 1} : Bid();
}

// Belief propagation can lock onto one region, so the tables as they were get a trial too.
void LowRankSampler::prepare(double total) {
  constexpr double balancing_share = 0.08;
  constexpr double slight = 0.1;  // in log weight
  untried_ = list_routes(!must_run_);
  if (untried_->empty()) return;
  balanced_ = balanced(graph_, balancing_share * total, budget_.deadline);
  const auto is_alike = [](const LogFactor& a, const LogFactor& b) {
    return std::abs(finite_range(a.logs).width() - finite_range(b.logs).width()) < slight;
  };
  if (std::ranges::equal(graph_.factors, balanced_.factors, is_alike)) return;
  Route plain = *untried_->front();
  plain.tables = &graph_;
  untried_->insert(untried_->begin() + 1, std::make_shared<Route>(std::move(plain)));
}

Findings LowRankSampler::advance(double /*work*/, const Standing& standing,
                                 const Progress& /*progress*/) {
  return find_until_stopped([&](Findings& found) {
    if (!untried_) return prepare(standing.total);
    const auto [kind, place, rank, price] = next_attempt(standing).value();
    std::shared_ptr<const Route> route = best_.route;
    if (kind == Attempt::Kind::route) {
      route = (*untried_)[place];
      untried_->erase(untried_->begin() + static_cast<std::ptrdiff_t>(place));
    } else {
      untried_->clear();
    }
    kind == Attempt::Kind::reverse ? check_in_reverse(standing.total)
                                   : try_rank(route, rank, standing.total);
    if (!best_.pilot.has_weight()) return;
    found.offer({best_.pilot.log_mean()});
    found.settings = {Method::resample, Proposal::low_rank};
  });
}

// Messages of too low a rank have cut off some regions for good, and not only blurred the others.
std::vector<std::string> LowRankSampler::doubts(const FinalBatches& drawn,
                                                const Standing& standing) const {
  constexpr double loose_variance = 1;  // of one particle's weight
  if (!standing.leads || drawn.is_confirmed) return {};
  // A higher rank that has found more weight settles the dispute.
  if (disputed_log_z_ && best_.pilot.log_low() < *disputed_log_z_) {
    return {
        "sweeps from the two ends disagree, so each may miss a part of the weight, and Z may be "
        "higher"};
  }
  const double error = drawn.mean.relative_error().value_or(0);
  if (error * error * static_cast<double>(drawn.samples) < loose_variance &&
      best_.discarded <= much_discarded)
    return {};
  return {
      "the low-rank messages fit the model loosely, so they may miss a part of the weight, and Z "
      "may be higher"};
}

void LowRankSampler::describe_best(Findings& found) const {
  found.settings = {Method::resample, Proposal::low_rank};
  found.decisions.push_back(
      fmt::format("sampling along {}, with messages of rank {}", best_.route->name, best_.rank));
}

std::optional<Drawer> LowRankSampler::drawer(double bytes, double work, Findings& found) {
  // Of one particle. A pass has a block of them at least, so taking all is far quicker; but with no
  // resampling their variance grows as its exponential.
  constexpr double small_variance = 0.3;
  constexpr double tolerable_variance = 3;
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

std::optional<Pace> LowRankSampler::pace() const {
  constexpr double most_batches = 500;  // many bring the lower bound close
  if (!best_.pass) return std::nullopt;
  return Pace{best_.pilot.cost(), best_.pass->work_per_particle(), most_batches};
}

BatchSource LowRankSampler::source(double samples, double bytes, Findings& found) {
  describe_best(found);
  const LowRankPass& pass = *best_.pass;
  return {draws_from(pass, task_, budget_.deadline),
          fit_batches(budget_.threads, bytes - best_.bytes, 0, pass.bytes_per_particle(),
                      particle_block * std::ceil(samples / particle_block))};
}

}  // namespace reckon
