// Seeded formulas as text, and their counts by enumeration.
#pragma once

#include <string>

#include "logic/formula.hpp"
#include "support/models.hpp"

namespace reckon::testing {

/// In DIMACS literals.
struct Cnf {
  int variables = 0;
  std::vector<std::vector<int>> clauses{};
  std::vector<std::array<double, 2>> weights{};  ///< If false and if true; or none.
  std::optional<std::vector<int>> shown{};

  void add_parity(const std::vector<int>& members, bool is_odd);
  [[nodiscard]] Model model() const;
};

/// Of up to 13 variables, with long clauses, gates, parity checks and groups of which one holds.
/// Now and then it has whole or real weights, zero among them, and a projection.
Cnf random_cnf(int seed);
Cnf random_three_sat(int variables, int clauses, int seed);

struct Enumerated {
  double count = 0;
  std::vector<double> chance_of_true{};  ///< Without a projection.
};
Enumerated enumerated(const Cnf& cnf);

/// With a witness, and settled. Nothing if it has no solution.
std::optional<Formula> solved_formula(const Model& model, Task task = Task::probability);

/// For every digit, and with no choice that depends on the clock.
Options with_digits(Method method = Method::automatic);

/// Schoolbook arithmetic, which owes nothing to the solver's.
std::string decimal_sum(const std::string& a, const std::string& b);
std::string decimal_times(const std::string& a, int factor);

}  // namespace reckon::testing
