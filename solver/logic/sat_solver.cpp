#include "logic/sat_solver.hpp"

#include <cadical.hpp>
#include <climits>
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

int to_dimacs(Literal literal) {
  return is_negated(literal) ? -variable_of(literal) - 1 : variable_of(literal) + 1;
}

}  // namespace

struct SatSolver::Engine : CaDiCaL::Terminator {
  bool terminate() override { return deadline->expired(); }

  CaDiCaL::Solver solver;
  const Deadline* deadline = nullptr;
};

SatSolver::SatSolver(int variables, std::span<const Clause> clauses, const Deadline& deadline)
    : variables_(variables) {
  {
    static std::mutex construction;  // CaDiCaL's constructor touches globals
    const std::scoped_lock lock(construction);
    engine_ = std::make_unique<Engine>();
  }
  CaDiCaL::Solver& solver = engine_->solver;
  solver.set("quiet", 1);
  solver.set("profile", 0);
  declare_variables(solver, variables);
  for (std::size_t i = 0; i < clauses.size(); ++i) {
    if (i % 4096 == 4095) deadline.check();
    add(clauses[i]);
  }
}

void SatSolver::add(const Clause& clause) {
  for (const Literal literal : clause) engine_->solver.add(to_dimacs(literal));
  engine_->solver.add(0);
}

SatSolver::~SatSolver() = default;

Verdict SatSolver::solve(const Deadline& deadline, double conflicts,
                         std::span<const Literal> assumed) {
  constexpr int no_limit = -1;
  constexpr int satisfied = 10;
  deadline.check();
  CaDiCaL::Solver& solver = engine_->solver;
  solver.limit("conflicts", conflicts < INT_MAX ? static_cast<int>(conflicts) : no_limit);
  for (const Literal literal : assumed) solver.assume(to_dimacs(literal));
  engine_->deadline = &deadline;
  solver.connect_terminator(engine_.get());
  const int result = solver.solve();
  solver.disconnect_terminator();
  if (result != 0) return result == satisfied ? Verdict::possible : Verdict::impossible;
  deadline.check();
  return Verdict::undecided;
}

Witness SatSolver::witness() const {
  Witness found(variables_);
  for (int v = 0; v < variables_; ++v)
    found[v] = engine_->solver.val(v + 1) > 0 ? positive(v) : negation(positive(v));
  return found;
}

}  // namespace reckon
