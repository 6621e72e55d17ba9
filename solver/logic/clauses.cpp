#include "logic/clauses.hpp"

#include <algorithm>
#include <cassert>

#include "logic/sat_solver.hpp"

namespace reckon {

Clauses::Clauses(const FactorGraph& graph, const Deadline& deadline) : sizes_(graph.sizes) {
  for (int variable = 0; variable < graph.variable_count(); ++variable) {
    first_.push_back(boolean_count());
    owners_.insert(owners_.end(), sizes_[variable] == 2 ? 1 : sizes_[variable], variable);
  }
  for (int variable = 0; variable < graph.variable_count(); ++variable) add_exactly_one(variable);
  for (const LogFactor& factor : graph.factors) {
    deadline.check();
    if (std::ranges::find(factor.logs, log_zero) == factor.logs.end()) continue;
    factor.scope.empty() ? void(clauses_.emplace_back()) : add_zeros(factor);
  }
}

int Clauses::value_in(const Witness& witness, int variable) const {
  int value = 0;
  while (!is_true_in(witness, literal(variable, value))) ++value;
  return value;
}

std::vector<int> Clauses::values_in(const Witness& witness) const {
  std::vector<int> values(sizes_.size());
  for (int v = 0; v < std::ssize(values); ++v) values[v] = value_in(witness, v);
  return values;
}

void Clauses::add_exactly_one(int variable) {
  const int size = sizes_[variable];
  if (size == 2) return;
  Clause some(size);
  for (int x = 0; x < size; ++x) some[x] = literal(variable, x);
  clauses_.push_back(some);
  constexpr int most_paired = 32;  // a clause for each pair of values against a ladder's variables
  for (int x = 1, seen = some[0]; x < size; ++x) {
    if (size <= most_paired) {
      for (int y = 0; y < x; ++y) clauses_.push_back({negation(some[y]), negation(some[x])});
      continue;
    }
    // A ladder (Sinz 2005): `seen` holds if an earlier value does.
    const Literal next = positive(boolean_count());
    owners_.push_back(variable);
    clauses_.push_back({negation(seen), negation(some[x])});
    clauses_.push_back({negation(seen), next});
    clauses_.push_back({negation(some[x]), next});
    clauses_.push_back({seen, some[x], negation(next)});
    seen = next;
  }
}

// A row is the entries along the largest variable, the head. A row with zeros gives the clause
// "these other values imply an allowed head", less each other variable that makes no difference.
void Clauses::add_zeros(const LogFactor& factor) {
  assert(!factor.scope.empty());
  const int head = std::ranges::max(factor.scope, {}, [&](int v) { return sizes_[v]; });
  const std::size_t head_stride = stride_of(head, factor.scope, sizes_);
  std::vector<int> others = factor.scope;
  std::erase(others, head);
  const auto is_zero = [&](std::size_t row, int x) {
    return factor.logs[row + x * head_stride] == log_zero;
  };

  std::vector<bool> covered(factor.logs.size(), false);
  std::vector<int> forbidden;
  std::vector<std::size_t> rows;
  std::vector<std::size_t> wider;
  for (const std::size_t row : offsets_in(factor.scope, others, sizes_)) {
    forbidden.clear();
    bool is_new = false;
    for (int x = 0; x < sizes_[head]; ++x) {
      if (!is_zero(row, x)) continue;
      forbidden.push_back(x);
      is_new = is_new || !covered[row + x * head_stride];
    }
    if (!is_new) continue;

    Clause& clause = clauses_.emplace_back();
    clause.reserve(factor.scope.size());
    rows = {row};
    for (const int v : others) {
      const std::size_t stride = stride_of(v, factor.scope, sizes_);
      const auto value = static_cast<int>(row / stride % sizes_[v]);
      wider = rows;
      for (std::size_t& start : wider) start -= value * stride;
      append_axis(wider, sizes_[v], stride);
      if (std::ranges::all_of(wider, [&](std::size_t start) {
            return std::ranges::all_of(forbidden, [&](int x) { return is_zero(start, x); });
          })) {
        rows.swap(wider);
      } else {
        clause.push_back(negation(literal(v, value)));
      }
    }
    for (const std::size_t start : rows) {
      for (const int x : forbidden) covered[start + x * head_stride] = true;
    }
    if (forbidden.size() == 1) {
      clause.push_back(negation(literal(head, forbidden[0])));
      continue;
    }
    for (int x = 0; x < sizes_[head]; ++x) {
      if (!is_zero(row, x)) clause.push_back(literal(head, x));
    }
  }
}

std::optional<Witness> find_witness(const Clauses& clauses, const Deadline& deadline) {
  SatSolver solver(clauses.boolean_count(), clauses.all(), deadline);
  if (solver.solve(deadline) != Verdict::possible) return std::nullopt;
  return solver.witness();
}

void Hardness::add(std::span<const double> entries, double zero) {
  const double highest = std::ranges::max(entries);
  ++(std::ranges::all_of(entries, [&](double x) { return x == highest || x == zero; }) ? hard
                                                                                       : soft);
}

bool is_mostly_logical(const FactorGraph& graph) {
  Hardness hardness;
  for (const LogFactor& factor : graph.factors) {
    if (factor.scope.size() > 1) hardness.add(factor.logs, log_zero);
  }
  return hardness.is_mostly_logical();
}

}  // namespace reckon
