// Seeded formulas as text, and their counts by enumeration.
#pragma once

#include <map>
#include <string>

#include "engine/goal.hpp"
#include "logic/encode.hpp"
#include "logic/preprocess/preprocess.hpp"
#include "support/models.hpp"

namespace reckon::testing {

/// In DIMACS literals.
struct Cnf {
  int variables = 0;
  std::vector<std::vector<int>> clauses{};
  std::vector<std::array<double, 2>> weights{};  ///< If false and if true; or none.
  std::optional<std::vector<int>> shown{};

  void add_parity(const std::vector<int>& members, bool is_odd);
  /// Numbered from 0, and ascending.
  [[nodiscard]] std::vector<int> shown_variables() const;
  [[nodiscard]] Model model() const;
};

/// Of up to 13 variables, with long clauses, gates, parity checks and groups of which one holds.
/// Now and then it has whole or real weights, zero among them, and a projection.
Cnf random_cnf(int seed);
Cnf random_three_sat(int variables, int clauses, int seed);

/// An assignment to the shown variables is a set of bits, the lowest for the first variable.
struct Enumerated {
  double count = 0;
  std::vector<double> chance_of_true{};  ///< 0 for a hidden variable.
  std::map<unsigned, double> weights{};  ///< Of each solution, though it may be 0.

  [[nodiscard]] double heaviest() const;
};
Enumerated enumerated(const Cnf& cnf, const Evidence& evidence = {});
unsigned bits_of(std::span<const int> variables, std::span<const int> values);

/// Exact, and 0 or 1 just where the truth is. They are by the place in `variables`.
void require_marginals(const Marginals& marginals, std::span<const int> variables,
                       const Enumerated& truth);
/// Each is a solution with weight, and the solutions come with their frequencies.
void require_frequencies(const std::vector<unsigned>& draws, const Enumerated& truth);

/// With a witness, and settled. Nothing if it has no solution.
std::optional<Encoded> solved_encoding(const Model& model, const Needs& needs = {});
std::optional<Formula> solved_formula(const Model& model);

inline constexpr std::array all_steps{&Preprocessing::parity,      &Preprocessing::subsumption,
                                      &Preprocessing::backbone,    &Preprocessing::vivification,
                                      &Preprocessing::resolution,  &Preprocessing::blocked_clauses,
                                      &Preprocessing::definitions, &Preprocessing::twins};
/// One step as `on` says, and the others the opposite.
Preprocessing all_but(std::size_t step, bool on);

/// For every digit, and with no choice that depends on the clock.
Options with_digits(Method method = Method::automatic);

/// Schoolbook arithmetic, which owes nothing to the solver's.
std::string decimal_sum(const std::string& a, const std::string& b);
std::string decimal_times(const std::string& a, int factor);

}  // namespace reckon::testing
