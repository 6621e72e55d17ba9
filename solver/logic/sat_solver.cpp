#include "logic/sat_solver.hpp"

#include <cadical.hpp>
#include <mutex>

namespace reckon {

namespace {

// CaDiCaL 3 renamed the call.
template <class Solver>
void declare_variables(Solver& solver, int count) {
  if constexpr (requires { solver.resize(count); }) {
    solver.resize(count);
  } else {
    solver.reserve(count);
  }
}

}  // namespace

struct SatSolver::Engine : CaDiCaL::Terminator {
  bool terminate() override { return deadline->expired(); }

  CaDiCaL::Solver solver;
  const Deadline* deadline = nullptr;
};

SatSolver::SatSolver(const Clauses& clauses) : clauses_(clauses) {
  {
    static std::mutex construction;  // CaDiCaL's constructor touches globals
    const std::scoped_lock lock(construction);
    engine_ = std::make_unique<Engine>();
  }
  CaDiCaL::Solver& solver = engine_->solver;
  solver.set("quiet", 1);
  // Calls are many and short, and these cost more at each than they save.
  solver.set("lucky", 0);
  solver.set("profile", 0);
  solver.set("inprocessing", 0);
  declare_variables(solver, clauses.boolean_count());
  for (const int literal : clauses.literals()) solver.add(literal);
}

SatSolver::~SatSolver() = default;

bool SatSolver::satisfiable(std::span<const Observation> assumed, const Deadline& deadline) {
  constexpr int no_limit = -1;
  return try_satisfy(assumed, no_limit, deadline).value();
}

std::optional<bool> SatSolver::try_satisfy(std::span<const Observation> assumed, int conflicts,
                                           const Deadline& deadline) {
  deadline.check();
  CaDiCaL::Solver& solver = engine_->solver;
  solver.limit("conflicts", conflicts);
  for (const auto [variable, value] : assumed) solver.assume(clauses_.literal(variable, value));
  engine_->deadline = &deadline;
  solver.connect_terminator(engine_.get());
  const int result = solver.solve();
  solver.disconnect_terminator();
  constexpr int satisfied = 10;
  if (result != 0) return result == satisfied;
  deadline.check();
  return std::nullopt;
}

std::vector<int> SatSolver::solution() const {
  const std::span<const int> sizes = clauses_.sizes();
  std::vector<int> values(sizes.size(), 0);
  for (int v = 0; v < std::ssize(sizes); ++v) {
    const auto holds = [&](int literal) {
      return (engine_->solver.val(std::abs(literal)) > 0) == (literal > 0);
    };
    while (values[v] + 1 < sizes[v] && !holds(clauses_.literal(v, values[v]))) ++values[v];
  }
  return values;
}

bool SatSolver::needed(Observation assumption) const {
  return engine_->solver.failed(clauses_.literal(assumption.variable, assumption.value));
}

bool proves_unsatisfiable(const Clauses& clauses, const Deadline& until) {
  constexpr int conflicts = 200000;  // some seconds: a harder proof would take the samplers' time
  try {
    return SatSolver(clauses).try_satisfy({}, conflicts, until) == false;
  } catch (const Expired&) {
    return false;
  }
}

bool forbid_unsupported_values(FactorGraph& graph, double work, const Deadline& until) {
  constexpr int conflicts_per_call = 2000;  // more prove more, and risk the time on one value
  constexpr double work_per_literal = 30;   // of one call, as measured
  constexpr double work_per_boolean = 1000;
  const std::size_t factors = graph.factors.size();
  try {
    const Clauses clauses(graph, until);
    SatSolver solver(clauses);
    const double work_per_call = work_per_literal * static_cast<double>(clauses.literals().size()) +
                                 work_per_boolean * clauses.boolean_count();
    std::vector<std::vector<bool>> seen;
    for (const int size : graph.sizes) seen.emplace_back(size, false);
    for (int v = 0; v < graph.variable_count() && work > 0; ++v) {
      for (int x = 0; x < graph.sizes[v] && work > 0; ++x) {
        if (seen[v][x]) continue;
        work -= work_per_call;
        const auto possible = solver.try_satisfy({{{v, x}}}, conflicts_per_call, until);
        if (!possible) return graph.factors.size() > factors;
        if (*possible) {
          const std::vector<int> solution = solver.solution();
          for (std::size_t u = 0; u < solution.size(); ++u) seen[u][solution[u]] = true;
        } else {
          graph.factors.push_back({{v}, std::vector<double>(graph.sizes[v], 0)});
          graph.factors.back().logs[x] = log_zero;
        }
      }
    }
  } catch (const Expired&) {
    // What was found so far holds.
  }
  return graph.factors.size() > factors;
}

}  // namespace reckon
