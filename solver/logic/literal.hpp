#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace reckon {

/// Twice a Boolean variable, plus one if it is negated.
using Literal = int;
/// No variable is in one twice.
using Clause = std::vector<Literal>;

constexpr Literal positive(int variable) { return 2 * variable; }
constexpr Literal negation(Literal literal) { return literal ^ 1; }
constexpr int variable_of(Literal literal) { return literal >> 1; }
constexpr bool is_negated(Literal literal) { return (literal & 1) != 0; }
/// That which its variable has where it is true.
constexpr int value_of(Literal literal) { return is_negated(literal) ? 0 : 1; }

/// In place of a literal. Each is the other's negation.
inline constexpr Literal always_true = -2, always_false = -1;

inline std::size_t literal_count(std::span<const Clause> clauses) {
  std::size_t count = 0;
  for (const Clause& clause : clauses) count += clause.size();
  return count;
}

/// Whether sorted literals have a variable in both signs.
inline bool is_tautology(const Clause& sorted) {
  const auto opposite = [](Literal a, Literal b) { return a == negation(b); };
  return std::ranges::adjacent_find(sorted, opposite) != sorted.end();
}

/// Where each of six variables is true, among the 64 rows of their truth table.
inline constexpr std::array<std::uint64_t, 6> truth_columns{0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC,
                                                            0xF0F0F0F0F0F0F0F0, 0xFF00FF00FF00FF00,
                                                            0xFFFF0000FFFF0000, 0xFFFFFFFF00000000};

/// For each variable, its literal that is true.
using Witness = std::vector<Literal>;

inline bool is_true_in(const Witness& witness, Literal literal) {
  return witness[variable_of(literal)] == literal;
}

enum class Verdict : std::uint8_t { possible, impossible, undecided };

}  // namespace reckon
