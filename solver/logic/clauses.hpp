#pragma once

#include <cassert>

#include "model/factor_graph.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// The zeros of a model as clauses, in DIMACS literals. A variable of two values is one Boolean
/// variable; a larger one has one for each value, of which exactly one holds.
class Clauses {
 public:
  Clauses(const FactorGraph& graph, const Deadline& deadline);

  [[nodiscard]] int literal(int variable, int value) const {
    assert(value >= 0 && value < sizes_[variable]);
    if (sizes_[variable] == 2) return value == 1 ? first_[variable] : -first_[variable];
    return first_[variable] + value;
  }
  [[nodiscard]] std::span<const int> sizes() const { return sizes_; }
  [[nodiscard]] int boolean_count() const { return booleans_; }
  /// Every clause, each ended by 0.
  [[nodiscard]] std::span<const int> literals() const { return literals_; }

 private:
  void add(std::initializer_list<int> clause);
  void add_exactly_one(int variable);
  void add_zeros(const LogFactor& factor);

  std::vector<int> sizes_, first_, literals_;
  int booleans_ = 0;
};

}  // namespace reckon
