#include "count/partial_marginals.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/text.hpp"
#include "engine/batch_loop.hpp"
#include "model/validation.hpp"
#include "schedule/tunables.hpp"

namespace reckon {
namespace {

bool has_open_chance(std::span<const double> marginal) {
  return std::ranges::any_of(marginal, [](double chance) { return std::isnan(chance); });
}

}  // namespace

PartialMarginals::PartialMarginals(const Model& model, const Evidence& evidence,
                                   std::span<const int> targets, Reduction& reduction,
                                   Budget budget, Answer& answer)
    : model_(model),
      evidence_(evidence),
      targets_(targets),
      reduction_(reduction),
      budget_(std::move(budget)),
      answer_(answer) {}

void PartialMarginals::begin() {
  // A search of what is hardly smaller would only repeat the one for the marginals.
  constexpr double least_shrinking = 0.9;
  constexpr double first_groups = 8;
  if (std::exchange(has_begun_, true)) return;
  wanted_ = answered_variables(model_, Task::marginals, targets_);
  if (const Reasoning& reasoning = reduction_.reasoning(); reasoning.has_solution()) {
    known_ = reasoning.proved();
    most_searched_ = least_shrinking * reasoning.formula().size();
    budget_.bytes *= 1 - tunable::search_memory;
  } else {
    const Subproblem rest = reduction_.rest();
    known_ = rest.tape.proved(rest.graph.sizes);
  }
  group_size_ = static_cast<double>(open_variables().size()) / first_groups;
}

std::vector<Seat> PartialMarginals::enter(Scheduler& scheduler,
                                          std::function<bool(double)> plan_fits) {
  plan_fits_ = std::move(plan_fits);
  const auto bid_groups = [this](const Horizon& horizon) {
    return Bid{draws_ && groups_may_finish(horizon) ? tunable::promise::high : 0};
  };
  const auto bid_draws = [this](const Horizon& horizon) {
    return Bid{draws_ ? tunable::promise::closing : 0, 0, tunable::near_share * horizon.total};
  };
  return {scheduler.enter({std::bind_front(&PartialMarginals::bid_count, this),
                           std::bind_front(&PartialMarginals::advance_count, this)}),
          scheduler.enter({bid_groups, [this](double, const Horizon&) { solve_group(); }}),
          scheduler.enter({bid_draws, [this](double, const Horizon&) { draw(); }})};
}

// First by the quick steps alone, then at length, unless the search for the marginals has counted.
Bid PartialMarginals::bid_count(const Horizon& horizon) const {
  constexpr double usual_gain = 30;  // of planning at length
  namespace promise = tunable::promise;
  if (draws_ || plan_fits_(horizon.left)) return {};
  if (reduction_.reasoning().counted()) return {has_asked_search_ ? 0 : promise::certain};
  if (answer_.known_log_z() || count_seconds_) return {};
  const bool is_far = reduction_.has_tables() && !plan_fits_(usual_gain * horizon.left);
  if (is_far && !has_begun_) return {promise::first};
  return {is_far ? promise::high : promise::fair, 2 * tunable::near_share * horizon.total,
          horizon.total / 2};
}

void PartialMarginals::advance_count(double work, const Horizon& horizon) {
  constexpr Reach at_length{1, 0.3};
  if (!reduction_.reasoning().counted())
    return void(count(work < tunable::near_share * horizon.total ? Reach{0, 0} : at_length));
  begin();
  has_asked_search_ = true;
  draws_ = reduction_.reasoning().draws(draws_needed());
  group_size_ = 0;  // a group would need a circuit too
}

std::vector<int> PartialMarginals::open_variables() const {
  std::vector<int> open;
  std::ranges::copy_if(wanted_, std::back_inserter(open),
                       [&](int v) { return has_open_chance(known_[v]); });
  return open;
}

bool PartialMarginals::count(Reach reach) {
  begin();
  if (answer_.known_log_z() || count_seconds_) return draws_ || answer_.is_final();
  const Options for_z;
  Answer counted(for_z, budget_);
  const Stopwatch watch;
  reach.most_variables = most_searched_;
  reach.draws = draws_needed();
  draws_ = find_exact_draws(model_, evidence_, reach, budget_, counted);
  if (reach.plan_share > 0) count_seconds_ = watch.seconds();
  const std::optional<double> log_z = counted.exact_log_z();
  answer_.add({.digits = counted.finish().count});
  answer_.add(log_z == log_zero ? Findings{.exact = Counted()} : Findings{.exact_log_z = log_z});
  return draws_ || answer_.is_final();
}

// With fewer, a weighted sampler does better. A projection has none.
double PartialMarginals::draws_needed() const {
  constexpr std::uint64_t fewest = 1000;
  return static_cast<double>(budget_.samples.value_or(is_projected(model_) ? 1 : fewest));
}

bool PartialMarginals::finish_if_none_is_open() {
  if (answer_.is_final()) return true;
  if (!open_variables().empty()) return false;
  answer_.add({.exact = Counted{answer_.known_log_z().value(), known_},
               .settings = Settings{Method::exact},
               .decisions = {"the marginals were found in " + counted(groups_, "group")}});
  return true;
}

bool PartialMarginals::groups_may_finish(const Horizon& horizon) const {
  constexpr double hope = 2;  // that later groups are larger, or settle more
  constexpr int most_counted_tries = 50;
  if (group_size_ < 0.5) return false;
  if (budget_.counts_work()) return tries_ < most_counted_tries;
  const double each =
      std::max(count_seconds_.value_or(0) * nominal_work_rate, horizon.spent / std::max(tries_, 1));
  return static_cast<double>(open_variables().size()) / group_size_ * each < hope * horizon.left;
}

// A group that fails costs more than one that is solved, so sizes grow slowly.
void PartialMarginals::solve_group() {
  constexpr double growth = 1.3;
  constexpr double shrinking = 4;
  constexpr double times_the_count = 2;
  constexpr double most_reach = 0.85;
  if (finish_if_none_is_open()) return;
  ++tries_;
  std::vector<int> group = open_variables();
  group.resize(std::min(group.size(), static_cast<std::size_t>(std::ceil(group_size_))));
  const double seconds = budget_.counts_work() ? 0 : times_the_count * count_seconds_.value_or(0);
  const double reach = std::clamp(seconds / budget_.deadline.remaining(), 0.0, most_reach);
  const auto size = static_cast<double>(group.size());
  std::optional<Marginals> found =
      find_exact_marginals(model_, evidence_, std::move(group), {reach, reach}, budget_);
  group_size_ = found ? growth * size : size / shrinking;
  if (!found) return;
  ++groups_;
  for (const int v : wanted_) {
    if (!has_open_chance((*found)[v])) known_[v] = std::move((*found)[v]);
  }
  finish_if_none_is_open();
}

bool PartialMarginals::draw() {
  constexpr std::uint64_t batch_growth = 8;
  if (finish_if_none_is_open()) return true;
  const std::vector<int> open = open_variables();
  std::vector<std::vector<int>> place_of;  // each value's among its variable's possible ones
  Marginals none;
  for (const int v : open) {
    place_of.emplace_back();
    int possible = 0;
    for (double& chance : known_[v]) {
      place_of.back().push_back(chance == 0 ? 0 : possible++);
      if (chance != 0) chance = open_chance;
    }
    none.emplace_back(possible, 0);
  }
  const std::uint64_t size = draws_->batch_size(known_.size(), budget_.bytes);
  const double log_z = answer_.known_log_z().value();
  const auto tally = [&](std::uint64_t count, Batch& batch) {
    Marginals shares = none;
    for (std::uint64_t done = 0; done < count; done += size) {
      for (const std::vector<int>& values : draws_->draw(std::min(size, count - done), batch)) {
        for (std::size_t i = 0; i < open.size(); ++i) ++shares[i][place_of[i][values[open[i]]]];
      }
    }
    for (std::vector<double>& marginal : shares) {
      for (double& x : marginal) x /= static_cast<double>(count);
    }
    return Draw{{log_z, std::move(shares)}};
  };
  const Tape tape = completing(std::move(known_), open);
  const auto spend = [&](Findings& found) {
    found.settings = {Method::draw};
    found.decisions.push_back(fmt::format(
        "Z is exact, and the marginals of {} come from independent draws of the posterior",
        counted(open.size(), "variable")));
    spend_budget(budget_, {size, batch_growth * size, draws_->workers}, tally, found,
                 answer_.progress(tape));
    // Independent draws have a binomial's errors, however few the batches are.
    Batches& batches = found.batches.value();
    batches.std_errors = batches.marginals;
    for (std::vector<double>& errors : batches.std_errors) {
      for (double& x : errors)
        x = std::sqrt(std::abs(x * (1 - x)) / static_cast<double>(batches.tally.samples()));
    }
  };
  answer_.add(find_until_stopped(spend), tape);
  return true;
}

}  // namespace reckon
