#include "optimize/query_windows.hpp"

#include <algorithm>

#include "exact/elimination.hpp"
#include "optimize/maximise.hpp"
#include "structure/min_fill.hpp"

namespace reckon {
namespace {

constexpr double set_up_work = 3e4;  // for each table of a window, as measured

}  // namespace

QueryWindows::QueryWindows(const FactorGraph& graph, std::span<const std::vector<int>> factors_of,
                           std::span<std::vector<int>> samples, WindowSizes& sizes,
                           const Deadline& deadline)
    : graph_(graph),
      windows_(graph, factors_of),
      samples_(samples),
      sizes_(sizes),
      deadline_(deadline) {
  assert(samples.size() > 1);
}

// The window's last variable says which sample, and its last factor weighs the samples.
std::optional<QueryWindows::Window> QueryWindows::open(int centre, int freedom, Random& random) {
  constexpr double first_size = 8;
  constexpr double growth = 1.05;
  constexpr double shrinking = 0.8;
  if (std::ssize(sizes_.by_freedom) < freedom) sizes_.by_freedom.resize(freedom, first_size);
  double& size = sizes_.by_freedom[freedom - 1];
  for (;; size = std::max(1.0, shrinking * size)) {
    int free = 1;
    windows_.grow(centre, static_cast<int>(size), random,
                  [&](int v) { return !graph_.maximised[v] || free++ < freedom; });
    Window window{windows_.graph(samples_), {}, {}};
    FactorGraph& graph = window.graph;
    graph.factors.push_back({{graph.variable_count() - 1}, std::vector(samples_.size(), 0.0)});
    window.position =
        positions_in(min_fill_order(PrimalGraph(graph), random, deadline_, {}, graph.maximised));
    window.plan =
        make_plan(graph, bucket_elimination(network_without(graph, {}), window.position), {});
    const TreeCost& cost = window.plan.cost;
    work_done_ += set_up_work * window.plan.tree.leaves;
    const bool fits = sizeof(double) * cost.kept_entries() <= sizes_.bytes;
    if (fits && (cost.work <= sizes_.work || size == 1)) {
      if (windows_.variables().size() + 1 > size) size *= growth;
      return window;
    }
    if (size == 1) return std::nullopt;
  }
}

// Returns the window's sum in each sample. One that has lost its weight becomes a copy of another.
std::vector<double> QueryWindows::redraw(const Window& window, Random& random) {
  std::vector<bool> held = window.graph.maximised;
  held.back() = true;
  const Plan plan = remainder_plan(window.graph, window.position, held);
  const ConditionedSum sum = planned_sum(window.graph, plan, deadline_);
  Posterior posterior(sum);
  const std::size_t count = samples_.size();
  std::vector<std::vector<int>> inside(count, windows_.take(samples_.front()));
  for (std::size_t i = 0; i < count; ++i) inside[i].push_back(static_cast<int>(i));
  std::vector<double> logs = posterior.forward(inside, deadline_);
  const auto heaviest = static_cast<int>(std::ranges::max_element(logs) - logs.begin());
  assert(logs[heaviest] != log_zero);
  if (std::ranges::count(logs, log_zero) > 0) {
    for (std::size_t i = 0; i < count; ++i) {
      if (logs[i] != log_zero) continue;
      samples_[i] = samples_[heaviest];
      inside[i].back() = heaviest;
    }
    logs = posterior.forward(inside, deadline_);
  }
  posterior.complete(inside, random);
  for (std::size_t i = 0; i < count; ++i) windows_.put(inside[i], samples_[i]);
  const double arithmetic = plan.cost.work - cost_per_join * (plan.tree.leaves - 1);
  work_done_ += static_cast<double>(count) * arithmetic + 2 * set_up_work * plan.tree.leaves;
  return logs;
}

void QueryWindows::redraw_around(int centre, Random& random) {
  if (const std::optional<Window> window = open(centre, 1, random)) redraw(*window, random);
}

Move QueryWindows::move_around(int centre, Random& random) {
  // More free variables leave less work for summed ones, and bring the edge nearer.
  constexpr double work_per_choice = 3e4;
  const double most = std::log(sizes_.work / work_per_choice) / std::log(graph_.sizes[centre]);
  std::optional<Window> window =
      open(centre, 1 + random.below(static_cast<int>(std::max(most, 1.0))), random);
  if (!window) return {};
  const std::vector<double> before = redraw(*window, random);
  const double log_count = std::log(samples_.size());
  std::ranges::transform(before, window->graph.factors.back().logs.begin(),
                         [&](double log) { return -log - log_count; });
  std::vector<int> inside = windows_.take(samples_.front());
  inside.push_back(0);
  Move move{{}, maximise_remainder(window->graph, window->plan, inside, deadline_)};
  work_done_ += window->plan.cost.work + set_up_work * window->plan.tree.leaves;
  constexpr double least_gain = 1e-9;
  if (move.log_gain < least_gain) return {};
  for (std::size_t i = 0; i < windows_.variables().size(); ++i) {
    const int v = windows_.variables()[i];
    if (!graph_.maximised[v] || inside[i] == samples_.front()[v]) continue;
    move.changes.push_back({v, inside[i]});
    for (std::vector<int>& sample : samples_) sample[v] = inside[i];
  }
  redraw(*window, random);
  return move;
}

}  // namespace reckon
