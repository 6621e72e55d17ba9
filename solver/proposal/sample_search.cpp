#include "proposal/sample_search.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

namespace reckon {
namespace {

// Time lost on a repair that fails against calls to the solver. It also bounds the recursion.
constexpr int repair_steps = 100;
// For each variable: the time to scan them against calls to the solver.
constexpr std::size_t dead_ends_kept = 512;
constexpr std::size_t dead_ends_after_trim = dead_ends_kept * 3 / 4;

std::size_t entry_of(const Constraints::Constraint& constraint, const Solution& solution) {
  std::size_t entry = 0;
  for (std::size_t i = 0; i < constraint.scope.size(); ++i) {
    entry += constraint.strides[i] * solution[constraint.scope[i]];
  }
  return entry;
}

bool holds(const Constraints::Constraint& constraint, const Solution& solution) {
  return constraint.allowed[entry_of(constraint, solution)] != 0;
}

}  // namespace

Constraints::Constraints(const FactorGraph& graph, const Deadline& deadline)
    : of_variable(graph.sizes.size()), clauses(graph, deadline) {
  for (const LogFactor& factor : graph.factors) {
    if (std::ranges::find(factor.logs, log_zero) == factor.logs.end()) continue;
    Constraint constraint{factor.scope, {}, {}};
    for (const int v : factor.scope) {
      constraint.strides.push_back(stride_of(v, factor.scope, graph.sizes));
      of_variable[v].push_back(static_cast<int>(all.size()));
    }
    for (const double entry : factor.logs) constraint.allowed.push_back(entry == log_zero ? 0 : 1);
    all.push_back(std::move(constraint));
  }
}

SampleSearch::SampleSearch(const Constraints& constraints, const PseudoTree& tree)
    : constraints_(constraints),
      tree_(tree),
      solver_(constraints.clauses),
      dead_ends_(tree.order.size()),
      changed_(tree.order.size(), 0) {}

double SampleSearch::bytes(const Constraints& constraints) {
  const Clauses& clauses = constraints.clauses;
  // Estimates, with what the solver learns: too low overruns the memory, too high shrinks batches.
  constexpr int fixed = 4 << 20;
  constexpr double per_boolean = 2000;
  constexpr int per_literal = 40;
  return fixed + per_boolean * clauses.boolean_count() +
         per_literal * static_cast<double>(clauses.literals().size());
}

std::optional<Solution> SampleSearch::any_solution(const Deadline& deadline) {
  if (!solver_.satisfiable({}, deadline)) return std::nullopt;
  return solver_.solution();
}

bool SampleSearch::extends(Solution& solution, Observation choice,
                           std::vector<Observation>& changes, const Deadline& deadline) {
  if (solution[choice.variable] == choice.value) return true;
  if (is_known_dead_end(solution, choice)) return false;
  assert(trail_.empty() && broken_.empty() && candidates_.empty());
  position_ = tree_.position[choice.variable];
  int steps_left = repair_steps;
  const Repair result = try_change(solution, choice, steps_left);
  if (result == Repair::gave_up) return ask_solver(solution, choice, changes, deadline);
  changes.insert(changes.end(), trail_.begin(), trail_.end());
  trail_.clear();
  return result == Repair::done;
}

// Leaves everything as it was, except that success leaves the changes on the trail.
SampleSearch::Repair SampleSearch::try_change(Solution& solution, Observation change,
                                              int& steps_left) {
  if (--steps_left < 0) return Repair::gave_up;
  assert(!is_fixed(change.variable));
  const int old_value = std::exchange(solution[change.variable], change.value);
  const std::size_t broken_before = broken_.size();
  changed_[change.variable] = 1;
  for (const int index : constraints_.of_variable[change.variable]) {
    if (!holds(constraints_.all[index], solution)) broken_.push_back(index);
  }
  const Repair result = repair(solution, steps_left);
  if (result == Repair::done) trail_.push_back(change);
  broken_.resize(broken_before);
  changed_[change.variable] = 0;
  solution[change.variable] = old_value;
  return result;
}

// Any solution differs from this assignment in some variable of a broken constraint, so trying
// every such change is complete.
SampleSearch::Repair SampleSearch::repair(Solution& solution, int& steps_left) {
  const Constraints::Constraint* tightest = nullptr;
  long fewest_free = 0;
  for (const int index : broken_) {
    const Constraints::Constraint& constraint = constraints_.all[index];
    if (holds(constraint, solution)) continue;
    const long free = std::ranges::count_if(constraint.scope, [&](int v) { return !is_fixed(v); });
    if (free == 0) return Repair::impossible;
    if (tightest == nullptr || free <= fewest_free) {
      tightest = &constraint;
      fewest_free = free;
    }
  }
  if (tightest == nullptr) return Repair::done;

  const std::size_t first = candidates_.size();
  list_changes(*tightest, fewest_free > 1, solution);
  const std::size_t last = candidates_.size();
  std::sort(candidates_.begin() + static_cast<std::ptrdiff_t>(first), candidates_.end(),
            [](const Candidate& a, const Candidate& b) { return a.harm < b.harm; });
  Repair result = Repair::impossible;
  for (std::size_t i = first; i < last && result == Repair::impossible; ++i) {
    result = try_change(solution, candidates_[i].change, steps_left);
  }
  candidates_.resize(first);
  return result;
}

// Those that mend the constraint are ordered by how many others they leave broken.
void SampleSearch::list_changes(const Constraints::Constraint& broken, bool with_partial,
                                Solution& solution) {
  constexpr int partial_harm = 1000;  // so that changes that do not mend it are tried last
  const std::size_t entry = entry_of(broken, solution);
  for (std::size_t i = 0; i < broken.scope.size(); ++i) {
    const int v = broken.scope[i];
    if (is_fixed(v)) continue;
    const int current = solution[v];
    const std::size_t start = entry - broken.strides[i] * current;
    for (int x = 0; x < constraints_.clauses.sizes()[v]; ++x) {
      if (broken.allowed[start + broken.strides[i] * x] == 0) {
        if (with_partial && x != current) candidates_.push_back({{v, x}, partial_harm});
        continue;
      }
      int harm = 0;
      solution[v] = x;
      for (const int index : constraints_.of_variable[v]) {
        harm += holds(constraints_.all[index], solution) ? 0 : 1;
      }
      solution[v] = current;
      candidates_.push_back({{v, x}, harm});
    }
  }
}

bool SampleSearch::is_known_dead_end(const Solution& solution, Observation choice) {
  std::vector<Evidence>& known = dead_ends_[choice.variable];
  const auto found = std::ranges::find_if(known, [&](const Evidence& cause) {
    return cause.front() == choice && std::all_of(cause.begin() + 1, cause.end(), [&](auto part) {
             return solution[part.variable] == part.value;
           });
  });
  if (found == known.end()) return false;
  std::iter_swap(found, known.begin() + (found - known.begin()) / 2);
  return true;
}

bool SampleSearch::ask_solver(const Solution& solution, Observation choice,
                              std::vector<Observation>& changes, const Deadline& deadline) {
  Evidence assumed{choice};
  for (const int v : tree_.context[choice.variable]) assumed.push_back({v, solution[v]});
  if (solver_.satisfiable(assumed, deadline)) {
    const Solution found = solver_.solution();
    for (int v = 0; v < std::ssize(found); ++v) {
      if (found[v] != solution[v]) changes.push_back({v, found[v]});
    }
    return true;
  }
  std::erase_if(assumed, [&](Observation part) { return part != choice && !solver_.needed(part); });
  std::vector<Evidence>& known = dead_ends_[choice.variable];
  if (known.size() == dead_ends_kept) known.resize(dead_ends_after_trim);
  known.emplace_back(assumed.begin(), assumed.end());
  return false;
}

}  // namespace reckon
