#include "optimize/hardening.hpp"

#include <algorithm>

#include "logic/clauses.hpp"
#include "logic/sat_solver.hpp"
#include "model/factor_algebra.hpp"

namespace reckon {
namespace {

FactorGraph hardened(const FactorGraph& graph, double tolerance) {
  FactorGraph hard = graph;
  for (LogFactor& factor : hard.factors) {
    const double lowest = std::ranges::max(factor.logs) - tolerance;
    for (double& x : factor.logs) x = x < lowest ? log_zero : 0;
  }
  return hard;
}

}  // namespace

std::optional<std::vector<int>> satisfy_heaviest(const FactorGraph& graph, double work,
                                                 const Deadline& deadline) {
  constexpr double work_per_entry = 3000;  // to write its clause, and for the solver to read that
  constexpr double tie = 1e-9;
  // Of the entries that are not their table's heaviest, these shares are allowed in turn.
  constexpr std::array allowed_shares{0.0, 0.1, 0.3, 0.6};
  const double step_work = work / allowed_shares.size();
  const double conflicts =
      (step_work - work_per_entry * graph.bytes() / sizeof(double)) / work_per_conflict;
  if (conflicts < 1) return std::nullopt;
  std::vector<double> losses;
  for (const LogFactor& factor : graph.factors) {
    const double highest = std::ranges::max(factor.logs);
    for (const double x : factor.logs) {
      if (x != log_zero && highest - x > tie) losses.push_back(highest - x);
    }
  }
  if (losses.empty()) return std::nullopt;
  std::ranges::sort(losses);
  double tried = 0;
  for (const double share : allowed_shares) {
    const auto count = static_cast<std::size_t>(share * static_cast<double>(losses.size()));
    const double tolerance = tie + (count == 0 ? 0 : losses[count - 1]);
    if (std::exchange(tried, tolerance) + tie > tolerance && share > 0) continue;
    const Clauses clauses(hardened(graph, tolerance), deadline);
    SatSolver solver(clauses.boolean_count(), clauses.all(), deadline);
    if (solver.solve(deadline, conflicts) == Verdict::possible)
      return clauses.values_in(solver.witness());
  }
  return std::nullopt;
}

bool has_blind_tables(const FactorGraph& graph) {
  constexpr double least_share = 0.3;  // of the variables, in number
  const auto spread = [](const LogFactor& factor) {
    const auto [lowest, highest] = std::ranges::minmax(factor.logs);
    return highest - lowest;
  };
  const auto is_blind = [&](const LogFactor& factor) {
    return factor.scope.size() > 2 && std::ranges::all_of(factor.scope, [&](int v) {
             return spread(sum_over(factor, v, graph.sizes)) < spread(factor) / 2;
           });
  };
  return static_cast<double>(std::ranges::count_if(graph.factors, is_blind)) >
         least_share * graph.variable_count();
}

void climb_to_peak(const Conditionals& model, std::span<int> values) {
  constexpr int most_sweeps = 20;
  std::vector<double> logs;
  bool has_moved = true;
  for (int sweep = 0; sweep < most_sweeps && std::exchange(has_moved, false); ++sweep) {
    for (std::size_t v = 0; v < values.size(); ++v) {
      const Conditionals::Site& site = model.sites()[v];
      logs.assign(site.size, 0);
      for (const Conditionals::Use& use : site.uses) {
        const double* row = use.table;
        for (const auto [other, stride] : use.others)
          row += static_cast<std::ptrdiff_t>(stride) * values[other];
        for (int x = 0; x < site.size; ++x) logs[x] += row[x];
      }
      const auto best = std::ranges::max_element(logs);
      if (*best <= logs[values[v]]) continue;
      values[v] = static_cast<int>(best - logs.begin());
      has_moved = true;
    }
  }
}

}  // namespace reckon
