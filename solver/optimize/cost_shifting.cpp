#include "optimize/cost_shifting.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "core/vector_math.hpp"
#include "model/factor_algebra.hpp"

namespace reckon {

CostShifting::CostShifting(const FactorGraph& graph) : graph_(graph), links_(graph.sizes.size()) {
  // As measured.
  constexpr double work_per_link = 600;
  constexpr double work_per_entry = 4;
  for (const int size : graph.sizes) {
    first_value_.push_back(own_.size());
    own_.resize(own_.size() + size, 0);
  }
  for (int i = 0; i < std::ssize(graph.factors); ++i) {
    const auto& [scope, logs] = graph.factors[i];
    assert(!scope.empty());
    first_link_.push_back(first_shift_.size());
    if (scope.size() == 1) {
      std::ranges::transform(own(scope[0]), logs, own(scope[0]).begin(), std::plus());
      continue;
    }
    for (int axis = 0; axis < std::ssize(scope); ++axis) {
      links_[scope[axis]].push_back({i, axis});
      first_shift_.push_back(shifts_.size());
      shifts_.resize(shifts_.size() + size_of(scope[axis]), 0);
      work_per_pass_ += work_per_link + work_per_entry * static_cast<double>(logs.size());
    }
  }
  work_per_pass_ += work_per_link * graph.variable_count();
}

// For each assignment to the axes [from, to) of a factor, the sum of their shifts.
std::span<const double> CostShifting::shifts_of_axes(int factor, int from, int to,
                                                     std::vector<double>& sums) {
  static constexpr double none = 0;
  const auto shifts_of = [&](int axis) {
    return std::span<const double>(&shifts_[shift_at({factor, axis})],
                                   size_of(graph_.factors[factor].scope[axis]));
  };
  if (from == to) return {&none, 1};
  if (from + 1 == to) return shifts_of(from);
  sums.assign(1, 0);
  for (int axis = from; axis < to; ++axis) {
    const std::span<const double> shifts = shifts_of(axis);
    const std::size_t before = sums.size();
    sums.resize(before * shifts.size());
    for (std::size_t i = before; i-- > 0;) {
      for (std::size_t x = shifts.size(); x-- > 0;)
        sums[i * shifts.size() + x] = sums[i] + shifts[x];
    }
  }
  return sums;
}

// Takes all from the factors that the pass has met, and hands it on to those that it will meet
// again. Returns the most that stays with the variable.
double CostShifting::update(int v, bool forwards, double margin) {
  const std::span<double> values = own(v);
  const auto was_met = [&](Link link) { return link.axis != (forwards ? 0 : arity(link) - 1); };
  const auto lies_ahead = [&](Link link) { return link.axis != (forwards ? arity(link) - 1 : 0); };
  belief_.assign(values.begin(), values.end());
  int met = 0;
  int ahead = 0;
  for (const Link link : links_[v]) {
    const std::span<double> shifts(&shifts_[shift_at(link)], values.size());
    ahead += lies_ahead(link) ? 1 : 0;
    if (was_met(link)) {
      ++met;
      max_marginal(graph_.factors[link.factor].logs.data(),
                   shifts_of_axes(link.factor, 0, link.axis, outer_),
                   shifts_of_axes(link.factor, link.axis + 1, arity(link), inner_), shifts);
      for (double& x : shifts) x = x == log_zero ? x : -x;
    }
    for (std::size_t x = 0; x < values.size(); ++x)
      belief_[x] = shifts[x] == log_zero ? log_zero : belief_[x] - shifts[x];
  }
  const double highest = std::ranges::max(belief_);
  if (highest == log_zero) return log_zero;
  for (std::size_t x = 0; x < values.size(); ++x) {
    if (belief_[x] != log_zero && belief_[x] >= highest - margin) continue;
    values[x] = belief_[x] = log_zero;
    for (const Link link : links_[v]) shifts_[shift_at(link) + x] = log_zero;
  }
  // The maximum itself stays here, or the shifts would grow with the distance from the start.
  const double share = 1.0 / std::max({met, ahead, 1});
  for (const Link link : links_[v]) {
    if (!lies_ahead(link)) continue;
    double* shifts = &shifts_[shift_at(link)];
    for (std::size_t x = 0; x < values.size(); ++x) shifts[x] += share * (belief_[x] - highest);
  }
  return highest;
}

// A factor's last variable leaves it with a maximum of 0, so the variables hold the whole bound.
double CostShifting::pass(bool forwards, double margin, const Deadline& deadline) {
  const int n = graph_.variable_count();
  long double bound = graph_.log_constant;
  for (int i = 0; i < n && bound != log_zero; ++i) {
    if (i % 64 == 0) deadline.check();
    bound += update(forwards ? i : n - 1 - i, forwards, margin);
  }
  return static_cast<double>(bound);
}

// Passes alone spread weight down a chain as slowly as diffusion, and can stall short of the
// relaxation's bound. Momentum (Nesterov 1983) mends both, and any shifts give a valid bound.
void CostShifting::extrapolate() {
  constexpr double most_momentum = 0.995;  // below 1, so that shifts that cancel stay small
  const double momentum = std::min(most_momentum, passes_ / (passes_ + 3));
  ++passes_;
  last_shifts_.resize(shifts_.size(), 0);
  for (std::size_t i = 0; i < shifts_.size(); ++i) {
    const double before = std::exchange(last_shifts_[i], shifts_[i]);
    if (shifts_[i] != log_zero) shifts_[i] += momentum * (shifts_[i] - before);
  }
}

void CostShifting::tighten(Incumbent& best, const Deadline& deadline) {
  constexpr double safety = 1e3;  // in tolerances, so that rounding spares the incumbent's values
  extrapolate();
  const double bound = pass(true, infinity, deadline);
  best.limit_above(bound);
  if (bound == log_zero) return;
  // No update raises the bound, so it holds throughout the way back.
  const double margin = bound - best.log_weight + safety * tie_tolerance(best.log_weight);
  best.limit_above(pass(false, margin, deadline));
}

double CostShifting::share_ruled_out() const {
  return static_cast<double>(std::ranges::count(own_, log_zero)) / static_cast<double>(own_.size());
}

std::vector<int> CostShifting::decode() {
  std::vector<int> values(graph_.sizes.size());
  std::vector<double> row;
  for (int v = 0; v < graph_.variable_count(); ++v) {
    belief_.assign(own(v).begin(), own(v).end());
    row.resize(belief_.size());
    for (const Link link : links_[v]) {
      const LogFactor& factor = graph_.factors[link.factor];
      const auto inner = shifts_of_axes(link.factor, link.axis + 1, arity(link), inner_);
      std::size_t block = 0;
      for (const int u : std::span(factor.scope).first(link.axis))
        block = block * size_of(u) + values[u];
      max_marginal(&factor.logs[block * row.size() * inner.size()], std::array{0.0}, inner, row);
      std::ranges::transform(belief_, row, belief_.begin(), std::plus());
    }
    values[v] = static_cast<int>(std::ranges::max_element(belief_) - belief_.begin());
  }
  return values;
}

std::vector<LogFactor> CostShifting::needless_values(const Incumbent& best,
                                                     const Deadline& deadline) const {
  std::vector<LogFactor> masks;
  for (int v = 0; v < graph_.variable_count(); ++v) {
    if (v % 64 == 0) deadline.check();
    std::vector<double> logs(own(v).begin(), own(v).end());
    if (best.has_weight()) {
      const int rival = best.values[v];
      assert(logs[rival] != log_zero);
      for (const Link link : links_[v])
        add_gains_over(graph_.factors[link.factor], v, rival, graph_.sizes, logs);
      for (int x = 0; x < std::ssize(logs); ++x) {
        if (x != rival && logs[x] <= logs[rival]) logs[x] = log_zero;
      }
    }
    if (std::ranges::count(logs, log_zero) == 0) continue;
    for (double& log : logs) log = log == log_zero ? log : 0;
    masks.push_back({{v}, std::move(logs)});
  }
  return masks;
}

FactorGraph CostShifting::shifted() const {
  FactorGraph result = graph_;
  for (int v = 0; v < graph_.variable_count(); ++v) {
    LogFactor left{{v}, {own(v).begin(), own(v).end()}};
    for (const Link link : links_[v]) {
      const double* shifts = &shifts_[shift_at(link)];
      multiply_into(result.factors[link.factor], {{v}, {shifts, shifts + size_of(v)}},
                    graph_.sizes);
      for (std::size_t x = 0; x < size_of(v); ++x)
        left.logs[x] = shifts[x] == log_zero ? log_zero : left.logs[x] - shifts[x];
    }
    if (links_[v].empty()) {
      result.factors.push_back(std::move(left));
    } else {
      multiply_into(result.factors[links_[v].front().factor], left, graph_.sizes);
    }
  }
  const auto given = std::span(result.factors).first(graph_.factors.size());
  for (LogFactor& factor : given) {
    if (factor.scope.size() == 1) std::ranges::fill(factor.logs, 0);
  }
  return result;
}

}  // namespace reckon
