#include "exact/component_elimination.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <utility>

#include "exact/elimination.hpp"
#include "sampling/processes.hpp"
#include "schedule/tunables.hpp"
#include "structure/orders.hpp"

namespace reckon {
namespace {

// Gives up on an elimination as soon as even its best pace so far cannot finish in time.
class PaceMonitor {
 public:
  explicit PaceMonitor(const Deadline& deadline)
      : deadline_(deadline), allowed_(deadline.remaining()) {}

  void observe(double done) {
    // Shorter windows and an earlier verdict save time, and give up more plans that would finish.
    constexpr double windows = 20;
    constexpr double share_before_verdict = 0.2;
    const double now = watch_.seconds();
    if (now - window_start_ < allowed_ / windows) return;
    best_pace_ = std::max(best_pace_, (done - std::exchange(window_done_, done)) /
                                          (now - std::exchange(window_start_, now)));
    if (now > share_before_verdict * allowed_ && 1 - done > best_pace_ * deadline_.remaining())
      throw Expired();
  }

 private:
  const Deadline& deadline_;
  double allowed_;
  Stopwatch watch_;
  double window_start_ = 0, window_done_ = 0, best_pace_ = 0;
};

// Annealing soon gains only small factors, so the further out of reach, the sooner it stops.
double hope_for(const Planner& planner, Allowance allowance) {
  constexpr double gain_hoped_for = 4;
  constexpr double least_hope = 0.03;
  const double shortfall = allowance.runs * planner.uncut().work() / allowance.work;
  return std::clamp(std::sqrt(gain_hoped_for / shortfall), least_hope, 1.0);
}

bool planning_pays(const Planner& planner, Allowance allowance) {
  constexpr double share_of_price = 1.0 / 8;  // planning for longer seldom repays itself
  // A few tables have few trees, however large they are.
  const double ample_effort = 1e4 * std::pow(planner.uncut().tree.leaves, 4);
  // The round that passes this mark takes as long as all before it.
  return allowance.work > 0 &&
         planner.effort() <
             std::min({share_of_price * allowance.runs * planner.price(),
                       hope_for(planner, allowance) * allowance.planning_share * allowance.work / 2,
                       ample_effort});
}

}  // namespace

void plan_while_it_pays(Planner& planner, Allowance allowance, const Budget& budget) {
  // Guards, for where effort is miscounted.
  constexpr double share_of_time = 0.5;
  constexpr double time_margin = 4;
  const Deadline until = budget.until(std::min(
      share_of_time * budget.deadline.remaining() * nominal_work_rate,
      time_margin * std::max(allowance.planning_share * allowance.work, tunable::quick_work)));
  try {
    while (planning_pays(planner, allowance)) planner.improve(until);
  } catch (const Expired&) {
    budget.deadline.check();
  }
}

ComponentElimination::ComponentElimination(FactorGraph graph, Goal goal, Budget budget)
    : goal_(goal),
      budget_(std::move(budget)),
      plans_{graph.variable_count()},
      log_solved_(graph.log_constant) {
  for (const int size : goal == Goal::marginals ? std::span(graph.sizes) : std::span<int>())
    marginals_.emplace_back(size, open_chance);
  const Components components = PrimalGraph(graph).components();
  for (FactorGraph& part :
       split_graph(std::move(graph), components.of_variable, components.count)) {
    assert(!part.factors.empty());
    open_.push_back(std::make_unique<Component>(Component{std::move(part), {}}));
  }
  for (int v = 0; v < std::ssize(components.of_variable); ++v) {
    open_[components.of_variable[v]]->variables.push_back(v);
  }
  std::ranges::stable_sort(open_, {}, [](const auto& part) { return part->variables.size(); });
}

Findings ComponentElimination::solve_within(Allowance allowance) {
  return conclude([&](Findings& found) { solve_each(allowance, found); });
}

Findings ComponentElimination::conclude(const std::function<void(Findings&)>& work) {
  Findings found = find_until_stopped(work);
  std::erase(open_, nullptr);
  if (open_.empty() || log_solved_ == log_zero) {
    found.exact = {static_cast<double>(log_solved_),
                   log_solved_ == log_zero ? Marginals() : marginals_};
    found.settings = {Method::exact};
    found.decisions.push_back(report());
  }
  return found;
}

void ComponentElimination::solve_each(Allowance allowance, Findings& found) {
  const bool draws = goal_ == Goal::draws;
  const PlanGoal goal{.entries = budget_.bytes / sizeof(double) / (draws ? 2 : 1),
                      .marginals = goal_ == Goal::marginals,
                      .keeps_tables = draws};
  for (std::size_t i = 0; i < open_.size() && log_solved_ != log_zero; ++i) {
    Component& part = *open_[i];
    if (!part.planner)
      part.planner.emplace(part.graph, goal, budget_.seed_for(Purpose::plan), budget_.deadline);
    Planner& planner = *part.planner;
    const double effort_before = planner.effort();
    plan_while_it_pays(planner, allowance, budget_);
    allowance.work -= planner.effort() - effort_before;
    planning_effort_ += planner.effort() - effort_before;
    const double price = price_of(part);
    eliminate_within(allowance.work, open_[i], found);
    if (!open_[i]) allowance.work -= price;
  }
}

double ComponentElimination::price_of(const Component& component) const {
  const Planner& planner = *component.planner;
  if (!planner.best() || component.was_too_slow) return infinity;
  const double sharers = budget_.repeatable() ? 1 : process_count();
  return planner.price() / std::min(planner.best()->assignments, sharers);
}

void ComponentElimination::eliminate_within(double reach, std::unique_ptr<Component>& component,
                                            Findings& found) {
  if (log_solved_ == log_zero ||
      price_of(*component) > std::max(reach, trivial_price(*component->planner)))
    return;
  if (eliminate_in_time(*component)) return component.reset();
  component->was_too_slow = component->is_planned = true;
  found.decisions.emplace_back("elimination ran too slowly to finish in time, and was given up");
}

double ComponentElimination::speed() const {
  if (speed_ == 0)
    speed_ = budget_.repeatable() ? 1 : budget_.agreed(budget_.work_rate() / nominal_work_rate);
  return speed_;
}

ComponentElimination::Step ComponentElimination::next_step(const Horizon& horizon) const {
  constexpr double margin = 1.15;  // for a price that is too low
  constexpr double short_rounds = 30;
  const auto count = static_cast<double>(open_.size());
  const Allowance each{horizon.total * speed() / count,
                       tunable::planning_share * (goal_ == Goal::draws ? 2 : 1)};
  const double cheap = horizon.left * speed() / count / 2;  // sampling it would take more
  double needed = 0;
  double cheaply_done = 0;
  Component* to_plan = nullptr;
  for (const auto& part : open_) {
    const double price = price_of(*part);
    needed += price / speed();
    cheaply_done += price <= cheap ? price / speed() : 0;
    if (!part->is_planned && planning_pays(*part->planner, each) &&
        (to_plan == nullptr || part->planner->effort() < to_plan->planner->effort()))
      to_plan = part.get();
  }
  const bool fits = needed <= horizon.left;
  const double reserve = fits ? margin * needed : 0;
  if (to_plan != nullptr) {
    // Effort can be miscounted, so the time has a say too.
    const double hope = hope_for(*to_plan->planner, each);
    const double allowed = std::sqrt(hope) * each.planning_share * horizon.total - horizon.spent;
    const double round = to_plan->planner->effort();
    const double promise = fits ? tunable::promise::certain : tunable::promise::high * hope;
    // A short round may well save more than it takes, even from a plan that only just fits.
    const bool is_last_chance = reserve + round > horizon.left && round > needed / short_rounds;
    if (allowed > 0 && round < horizon.left && !is_last_chance)
      return {{promise, round, reserve}, to_plan, allowed};
  }
  if (fits) return {{tunable::promise::certain, needed, reserve}, nullptr, infinity};
  // What is summed need not be sampled.
  return {cheaply_done > 0 ? Bid{tunable::promise::high, cheaply_done} : Bid(), nullptr, cheap};
}

bool ComponentElimination::fits(double work) const {
  double needed = 0;
  for (const auto& part : open_) needed += price_of(*part);
  return needed <= work * speed();
}

Bid ComponentElimination::bid(const Horizon& horizon) const { return next_step(horizon).bid; }

Findings ComponentElimination::advance(double work, const Horizon& horizon) {
  constexpr double time_margin = 6;  // for effort that is miscounted
  const Step step = next_step(horizon);
  return conclude([&](Findings& found) {
    if (step.to_plan == nullptr) {
      for (auto& part : open_) {
        if (price_of(*part) < infinity) eliminate_within(step.reach, part, found);
      }
      return;
    }
    try {
      step.to_plan->planner->improve(budget_.until(std::max(time_margin * work, step.reach)));
    } catch (const Expired&) {
      budget_.deadline.check();
      step.to_plan->is_planned = true;
    }
  });
}

bool ComponentElimination::eliminate_in_time(Component& component) {
  const Plan& plan = *component.planner->best();
  PaceMonitor monitor(budget_.deadline);
  std::function<void(double)> progress;
  if (!budget_.counts_work()) progress = [&](double done) { monitor.observe(done); };
  Counted counted;
  std::vector<double> log_terms;
  try {
    counted = eliminate(component.graph, plan,
                        goal_ == Goal::marginals ? Task::marginals : Task::probability,
                        budget_.deadline, progress, goal_ == Goal::draws ? &log_terms : nullptr);
  } catch (const Expired&) {
    budget_.deadline.check();
    return false;
  }
  log_solved_ += counted.log_z;
  for (std::size_t i = 0; i < counted.marginals.size(); ++i) {
    marginals_[component.variables[i]] = std::move(counted.marginals[i]);
  }
  ++solved_;
  work_done_ += plan.work();
  largest_table_ = std::max(largest_table_, plan.cost.largest);
  largest_cutset_ = std::max(largest_cutset_, plan.cutset.size());
  if (goal_ == Goal::draws) {
    plans_.parts.push_back(
        {std::move(component.graph), std::move(component.variables), plan, std::move(log_terms)});
  }
  return true;
}

Subproblem ComponentElimination::rest() const {
  std::vector<FactorGraph> graphs;
  std::vector<int> variables;
  for (const auto& part : open_) {
    graphs.push_back(part->graph);
    variables.insert(variables.end(), part->variables.begin(), part->variables.end());
  }
  FactorGraph whole = join_graphs(std::move(graphs));
  whole.log_constant = static_cast<double>(log_solved_);
  if (goal_ != Goal::marginals) return {std::move(whole)};
  return {std::move(whole), completing(marginals_, std::move(variables))};
}

Order ComponentElimination::planned_order() const {
  Order order;
  for (const auto& part : open_) {
    if (!part->planner) return {};
    const auto first = static_cast<int>(order.size());
    for (const int v : order_of(part->graph, part->planner->uncut().tree))
      order.push_back(first + v);
  }
  return order;
}

std::string ComponentElimination::report() const {
  if (solved_ == 0) return {};
  if (work_done_ == 0) return "each component that was summed is a single table";
  std::string text =
      fmt::format("eliminated {} component{}: work {:.2g}, largest table {:.0f} entries", solved_,
                  solved_ == 1 ? "" : "s", work_done_, largest_table_);
  if (largest_cutset_ > 0) text += fmt::format(", {} variables enumerated", largest_cutset_);
  return text;
}

double ComponentElimination::work_needed() const {
  double work = 0;
  for (const auto& part : open_) {
    work += part->planner->best() ? part->planner->price() : part->planner->uncut().work();
  }
  return work;
}

double ComponentElimination::bytes_needed() const {
  double entries = 0;
  for (const auto& part : open_)
    entries = std::max(entries, part->planner->entries_of(part->planner->uncut()));
  return sizeof(double) * entries;
}

}  // namespace reckon
