// From a formula back to tables, for elimination and the samplers.
#pragma once

#include "logic/formula.hpp"
#include "model/subproblem.hpp"

namespace reckon {

/// Literals of which exactly one holds become the values of one variable, and long clauses become
/// chains. Hidden variables count as shown.
class FormulaTables {
 public:
  /// The formula must outlive it.
  FormulaTables(const Formula& formula, const Deadline& deadline);

  /// Its tape leads to the formula's variables as they are now.
  [[nodiscard]] Subproblem subproblem() const;
  /// Without the formula's constant. Nothing unless each weight is whole, and of no vast length.
  [[nodiscard]] std::optional<Model> whole_model() const;
  /// The variable of the tables that a Boolean one is, or is a value of.
  [[nodiscard]] int variable_for(int boolean) const { return places_[boolean].variable; }

 private:
  class Decoding;
  // The literal is true just where the variable has the value.
  struct Place {
    int variable = -1, value = 0;
    Literal literal = 0;
  };
  // What a clause says of one variable: the values that do not satisfy it.
  struct Part {
    int variable;
    std::vector<int> failing;
  };

  void find_groups(std::size_t largest);
  bool write_clauses(double most_entries, const Deadline& deadline);
  void add_variable(const Clause& values);
  [[nodiscard]] std::vector<Part> parts_of(const Clause& clause) const;
  void shorten(std::vector<Part>& parts);
  [[nodiscard]] std::vector<std::size_t> failing_entries(std::span<const Part> parts) const;
  [[nodiscard]] std::vector<Amount> weights_of(int variable) const;

  const Formula& formula_;
  std::vector<Place> places_;
  std::vector<Clause> values_;  // by variable, but for the links of chains
  FactorGraph hard_;
};

}  // namespace reckon
