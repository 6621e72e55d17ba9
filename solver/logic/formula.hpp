#pragma once

#include <array>
#include <span>

#include "core/amount.hpp"
#include "logic/removals.hpp"

namespace reckon {

/// For each literal, those that clauses of two make it imply.
using Implications = std::vector<std::vector<Literal>>;

/// What will be asked of a variable. Preprocessing leaves that possible.
enum class Need : std::uint8_t {
  value,     ///< In a draw or an assignment, at most.
  marginal,  ///< So no definition may take its place.
  evidence,  ///< So it stays, unless it is fixed or equal to one that stays.
};

/// Clauses with weights on literals. Its count is the constant times the sum, over the assignments
/// to the shown variables that extend to a solution, of the product of their literals' weights.
struct Formula {
  struct Boolean {
    std::array<Amount, 2> weights{Amount(1), Amount(1)};  ///< Not 0, and 1 if it is hidden.
    bool is_hidden = false;
    Need need = Need::value;
    int number = 0;  ///< It lasts, while its place among the variables changes.

    /// Whether the count is the same whichever value it has.
    [[nodiscard]] bool is_even() const { return weights[0] == weights[1]; }
    /// Whether it may go if others define it.
    [[nodiscard]] bool is_spare() const { return need == Need::value && is_even(); }
    /// Of false and of true, if it is in no clause.
    [[nodiscard]] std::array<double, 2> chances() const;
    /// What it multiplies the count by if it is in no clause.
    [[nodiscard]] Amount total() const { return is_hidden ? Amount(1) : weights[0] + weights[1]; }
  };

  std::vector<Boolean> variables;
  std::vector<Clause> clauses;
  Amount constant{1};
  Witness witness;  ///< Empty until a solution is known.
  std::vector<Removal> removals;
  int numbers_given = 0;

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

  /// The same literal, of its variable's lasting number.
  [[nodiscard]] Literal lasting(Literal literal) const {
    return literal < 0 ? literal : positive(variables[variable_of(literal)].number) + (literal & 1);
  }
  /// From today's variables back to the lasting numbers.
  [[nodiscard]] Tape tape() const;
  /// By lasting number, for those with the need `evidence`: today's literal, `always_true` or
  /// `always_false`.
  [[nodiscard]] std::vector<Literal> images() const;

  /// Returns its positive literal.
  Literal add_variable();
  /// Takes out a variable that is in no clause any more, and that had one value in each solution or
  /// was hidden. The caller notes the removal of a shown one.
  void eliminate(int variable);
  /// Puts each variable's image in its place: a literal of one that is its own image, `always_true`
  /// or `always_false`. The clauses must imply that they are equal. Drops the variables that are
  /// then in no clause, but for those that may be observed.
  void substitute(std::span<const Literal> image);
  /// `order` lists the variables that stay, which take their places in it as their numbers.
  void renumber(std::span<const int> order);
};

}  // namespace reckon
