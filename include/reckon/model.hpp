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
  /// In magnitude. Beyond it, a logarithm's rounding alone would swamp the other entries.
  static constexpr double max_log_entry = 1e12;

  /// The numbers of one factor, or of many whose variables have the same sizes.
  struct Table {
    std::vector<int> scopes;     ///< Each factor's in turn.
    std::vector<double> values;  ///< As a Factor's.
    std::size_t factors = 1;
    bool is_stacked = false;  ///< Each factor has its own values, in turn. Else they share them.
    bool has_logs = false;    ///< The values are natural logarithms, with -infinity for a zero.
    int number = 0;           ///< The model sets it.
  };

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
  /// So many copies. Returns the first one's index. Throws UsageError.
  int add_variables(int count, const Variable& variable);
  /// Both return the table's number, which lasts. Throw UsageError.
  int add_factor(Factor factor);
  int add_table(Table table);
  /// Over variables of two values. One of more than six literals adds auxiliary variables, so add
  /// your own first. It uses up a number for each of its `factors`. Throws UsageError.
  void add_clause(std::vector<int> literals);
  /// Gives a table as many other values. Throws UsageError.
  void set_values(int table, std::vector<double> values, bool has_logs = false);
  /// Swaps each variable's name for its alias, unless it has none, or another has the same.
  void use_aliases();

  [[nodiscard]] std::span<const Variable> variables() const { return variables_; }
  /// These three are quicker than a look at each variable.
  [[nodiscard]] std::span<const int> sizes() const { return sizes_; }
  [[nodiscard]] bool has_hidden() const { return has_hidden_; }
  [[nodiscard]] bool has_auxiliary() const { return has_auxiliary_; }
  [[nodiscard]] std::span<const Clause> clauses() const { return clauses_; }
  /// By ascending number.
  [[nodiscard]] std::span<const Table> tables() const { return tables_; }
  /// How many numbers have been given out.
  [[nodiscard]] int table_count() const { return table_count_; }
  /// A copy of the whole model as plain factors: its clauses, and then its tables. Logarithms
  /// beyond a double's range become a product of several. Throws UsageError if that takes over
  /// 1,000.
  [[nodiscard]] std::span<const Factor> factors() const;

 private:
  struct Written;
  void note_variables(int count, const Variable& variable);
  void forget_factors();

  std::vector<Variable> variables_;
  std::vector<int> sizes_;
  bool has_hidden_ = false, has_auxiliary_ = false;
  std::vector<Clause> clauses_;
  std::vector<Table> tables_;
  int table_count_ = 0;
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
  /// Finite and not negative. With several cases, there may be a row of them for each.
  std::vector<double> weights;
  bool has_logs = false;  ///< As a table may.
};

}  // namespace reckon
