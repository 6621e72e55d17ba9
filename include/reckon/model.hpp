#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace reckon {

struct Variable {
  int size = 0;                       ///< It takes the values 0 to size - 1.
  std::string name{};                 ///< May be empty.
  std::vector<std::string> states{};  ///< Empty, or a name for each value.
  /// It only helps to write a large table as small ones. Those after all others get no marginals.
  bool auxiliary = false;
  /// It is projected away: Z sums over the assignments to the other variables, each once if some
  /// values of the hidden ones fit it. A factor with a hidden variable may hold only 0 and 1.
  bool hidden = false;
  /// Empty; or the quantity that each state stands for; or, one longer, the ends of the states'
  /// intervals. A number in a table of cases is then such a quantity, and no index.
  std::vector<double> levels{};
  /// Empty, or another name that it answers to, as a formula's numbered variables may have.
  std::string alias{};
};

struct Factor {
  std::vector<int> scope;      ///< Distinct variables; may be empty.
  std::vector<double> values;  ///< Finite and not negative; the last variable changes fastest.
};

/// A product of factors over discrete variables. Z is its sum over all assignments.
class Model {
 public:
  static constexpr int max_variable_size = 1 << 24;

  /// At least one of its literals must hold. As in DIMACS, v + 1 says that the variable v has the
  /// value 1, and its negative that it has the value 0.
  struct Clause {
    std::vector<int> literals;
    int first_link = 0;  ///< Of the auxiliary variables that a long one needs in `factors`.
  };

  Model() = default;
  /// Throws UsageError.
  Model(std::vector<Variable> variables, std::vector<Factor> factors);

  /// Returns the variable's index. Throws UsageError.
  int add_variable(Variable variable);
  /// Throws UsageError.
  void add_factor(Factor factor);
  /// Over variables of two values. One of more than six literals adds auxiliary variables, so add
  /// your own first. Throws UsageError.
  void add_clause(std::vector<int> literals);
  /// Swaps each variable's name for its alias, unless it has none, or another has the same.
  void use_aliases();

  [[nodiscard]] std::span<const Variable> variables() const { return variables_; }
  [[nodiscard]] std::span<const Clause> clauses() const { return clauses_; }
  /// The factors that were given as such.
  [[nodiscard]] std::span<const Factor> tables() const { return tables_; }
  /// The whole model: its clauses written as tables, and then the others.
  [[nodiscard]] std::span<const Factor> factors() const;

 private:
  struct Written;
  void forget_factors();

  std::vector<Variable> variables_;
  std::vector<Clause> clauses_;
  std::vector<Factor> tables_;
  std::shared_ptr<Written> written_;  // filled when `factors` is first called
};

struct Observation {
  int variable = 0;
  int value = 0;
  bool operator==(const Observation&) const = default;
};

using Evidence = std::vector<Observation>;

/// Soft evidence: the model is multiplied by one weight for each value of the variable.
struct Likelihood {
  int variable = 0;
  std::vector<double> weights;  ///< Finite and not negative.
};

}  // namespace reckon
