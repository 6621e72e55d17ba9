#pragma once

#include <cassert>
#include <optional>

#include "logic/literal.hpp"
#include "model/factor_graph.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// The zeros of a model as clauses. A variable of two values is one Boolean variable; a larger one
/// has one for each value, of which exactly one holds.
class Clauses {
 public:
  Clauses(const FactorGraph& graph, const Deadline& deadline);

  [[nodiscard]] Literal literal(int variable, int value) const {
    assert(value >= 0 && value < sizes_[variable]);
    return sizes_[variable] == 2 ? positive(first_[variable]) + 1 - value
                                 : positive(first_[variable] + value);
  }
  /// The model's variable that a Boolean one helps to write.
  [[nodiscard]] int owner(int boolean) const { return owners_[boolean]; }
  [[nodiscard]] int value_in(const Witness& witness, int variable) const;
  [[nodiscard]] std::vector<int> values_in(const Witness& witness) const;
  [[nodiscard]] std::span<const int> sizes() const { return sizes_; }
  [[nodiscard]] int boolean_count() const { return static_cast<int>(owners_.size()); }
  [[nodiscard]] std::span<const Clause> all() const { return clauses_; }
  /// Leaves it with none.
  std::vector<Clause> take_all() { return std::move(clauses_); }

 private:
  void add_exactly_one(int variable);
  void add_zeros(const LogFactor& factor);

  std::vector<int> sizes_, first_, owners_;
  std::vector<Clause> clauses_;
};

/// Some assignment with weight, or nothing if there is none. Throws Expired.
std::optional<Witness> find_witness(const Clauses& clauses, const Deadline& deadline);

/// Tallies the tables that only allow and forbid, and the others.
struct Hardness {
  std::size_t hard = 0, soft = 0;

  void add(std::span<const double> entries, double zero);
  /// A soft table adds variables to the search, and prunes nothing.
  [[nodiscard]] bool is_mostly_logical() const { return hard > 4 * soft; }
};

/// Whether nearly every factor of several variables only allows and forbids.
bool is_mostly_logical(const FactorGraph& graph);

}  // namespace reckon
