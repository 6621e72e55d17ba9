#include "exact/elimination.hpp"

#include "core/random.hpp"
#include "core/vector_math.hpp"
#include "exact/contract.hpp"
#include "sampling/processes.hpp"

namespace reckon {

bool next_assignment(std::vector<int>& values, const Scope& cutset, std::span<const int> sizes) {
  for (const int v : cutset) {
    if (++values[v] < sizes[v]) return true;
    values[v] = 0;
  }
  return false;
}

ConditionedSum planned_sum(const FactorGraph& graph, const Plan& plan, const Deadline& deadline) {
  std::vector<const LogFactor*> factors;
  for (const LogFactor& factor : graph.factors) factors.push_back(&factor);
  return {factors, network_without(graph, plan.cutset), plan.tree, deadline};
}

Counted eliminate(const FactorGraph& graph, const Plan& plan, Task task, const Deadline& deadline,
                  const std::function<void(double)>& progress, std::vector<double>* log_terms) {
  if (graph.factors.empty()) return {graph.log_constant};
  const ConditionedSum sum = planned_sum(graph, plan, deadline);
  const double work_per_term = plan.cost.work * (task == Task::marginals ? 3 : 1);
  double work_done = 0;
  const auto on_step = [&](double work) {
    work_done += work;
    if (progress) progress(work_done / (work_per_term * plan.assignments));
  };

  std::vector<int> values(graph.sizes.size(), 0);
  const auto locate = [&](int leaf, std::span<std::uint64_t> starts) {
    starts[0] = sum.leaves()[leaf].start(values);
  };
  Buffer<double> arena;
  std::optional<Posterior> posterior;
  if (task == Task::marginals) posterior.emplace(sum, on_step);
  // Here a term's marginals are logarithms of weights.
  const auto term_for = [&](std::uint64_t assignment) {
    deadline.check();
    work_done = work_per_term * static_cast<double>(assignment);
    for (const int v : plan.cutset) {
      values[v] = static_cast<int>(assignment % graph.sizes[v]);
      assignment /= graph.sizes[v];
    }
    Counted term;
    if (!posterior) {
      sum.evaluate(locate, {&term.log_z, 1}, arena, deadline, on_step);
    } else if (term.log_z = posterior->forward({&values, 1}, deadline)[0]; term.log_z != log_zero) {
      term.marginals = empty_marginals(graph.sizes);
      posterior->backward(std::array{0.0}, term.marginals, deadline);
      for (const int v : plan.cutset) term.marginals[v][values[v]] = term.log_z;
    }
    return term;
  };
  double log_z = log_zero;
  LogMarginals marginals;
  const auto add = [&](Counted& term) {
    log_z = log_add(log_z, term.log_z);
    if (log_terms != nullptr) log_terms->push_back(term.log_z);
    if (marginals.empty()) return marginals.swap(term.marginals);
    for (std::size_t v = 0; v < term.marginals.size(); ++v) {
      std::ranges::transform(marginals[v], term.marginals[v], marginals[v].begin(), log_add);
    }
  };
  if (plan.cutset.empty()) {
    Counted whole = term_for(0);
    add(whole);
  } else {
    std::uint64_t signature = 0;
    for (const int v : plan.cutset) signature = derive_seed(signature, v);
    share_in_turn<Counted>(std::llround(std::min(plan.assignments, 1e18)), signature, deadline,
                           term_for, add);
  }
  if (log_z == log_zero) return {};
  return {graph.log_constant + log_z, normalised(std::move(marginals))};
}

Marginals normalised(LogMarginals logs) {
  for (std::vector<double>& marginal : logs) {
    const double highest = std::ranges::max(marginal);
    double total = 0;
    for (double& x : marginal) total += x = std::exp(x - highest);
    for (double& x : marginal) x /= total;
  }
  return logs;
}

double measure_work_rate() {
  constexpr int rows = 1 << 14;
  constexpr int side = 16;
  const Table a{{{0, side}, {1, rows}}, Buffer<double>(std::size_t{rows} * side, 1.0), {}};
  const Table b{{{0, side}, {2, side}}, Buffer<double>(std::size_t{side} * side, 1.0), {}};
  Table out{{{2, side}, {1, rows}}, a.data, {}};
  double seconds = infinity;
  for (int i = 0; i < 5; ++i) {
    const Stopwatch watch;
    contract(a.view(), b.view(), out.shape, out.data.data(), {});
    seconds = std::min(seconds, watch.seconds());
  }
  // This step is in cache and needs no packing. Whole plans run at about half its rate.
  return (side + cost_per_entry) * rows * side / seconds / 2;
}

}  // namespace reckon
