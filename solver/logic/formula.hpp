#pragma once

#include <array>
#include <span>

#include "core/amount.hpp"
#include "logic/literal.hpp"

namespace reckon {

/// For each literal, those that clauses of two make it imply.
using Implications = std::vector<std::vector<Literal>>;

/// Clauses with weights on literals. Its count is the constant times the sum, over the assignments
/// to the shown variables that extend to a solution, of the product of their literals' weights.
struct Formula {
  struct Boolean {
    std::array<Amount, 2> weights{Amount(1), Amount(1)};  ///< Not 0, and 1 if it is hidden.
    bool is_hidden = false;

    /// Whether the count is the same whichever value it has.
    [[nodiscard]] bool is_even() const { return weights[0] == weights[1]; }
    /// What it multiplies the count by if it is in no clause.
    [[nodiscard]] Amount total() const { return is_hidden ? Amount(1) : weights[0] + weights[1]; }
  };
  /// In place of a literal. Each is the other's negation.
  static constexpr Literal always = -2, never = -1;

  std::vector<Boolean> variables;
  std::vector<Clause> clauses;
  Amount constant{1};
  Witness witness;  ///< Empty until a solution is known.
  /// For marginals: the literals that are asked about, in today's variables.
  std::vector<Literal> tracked;

  [[nodiscard]] int size() const { return static_cast<int>(variables.size()); }
  [[nodiscard]] const Amount& weight(Literal literal) const {
    return variables[variable_of(literal)].weights[literal & 1];
  }
  [[nodiscard]] bool is_hidden(Literal literal) const {
    return variables[variable_of(literal)].is_hidden;
  }
  [[nodiscard]] bool is_projected() const;
  [[nodiscard]] std::size_t literal_count() const { return reckon::literal_count(clauses); }
  [[nodiscard]] Implications implications() const;
  /// The witness's weight, and the count if there were no clauses.
  [[nodiscard]] Amount floor() const;
  [[nodiscard]] Amount ceiling() const;

  /// Returns its positive literal.
  Literal add_variable();
  /// Takes out a variable that is in no clause any more, and that had one value in each solution or
  /// was hidden.
  void eliminate(int variable);
  /// Puts each variable's image in its place: a literal of one that is its own image, `always` or
  /// `never`. The clauses must imply that they are equal. Drops the variables that are then in no
  /// clause, unless some are tracked.
  void substitute(std::span<const Literal> image);
  /// `order` lists the variables that stay, which take their places in it as their numbers.
  void renumber(std::span<const int> order);
};

}  // namespace reckon
