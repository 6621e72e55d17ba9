// Search with components for a formula so small that a set of its variables is one whole number.
// Propagation and splitting then handle all the variables at once.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace reckon {

__extension__ using WideWord = unsigned __int128;

template <class Variables>
struct PackedFormula {
  static constexpr int most_variables = 8 * sizeof(Variables);

  struct Literals {
    Variables plain, negated;

    [[nodiscard]] Variables variables() const { return plain | negated; }
    Literals& operator|=(const Literals& other) {
      plain |= other.plain, negated |= other.negated;
      return *this;
    }
  };

  Variables all = 0, hidden = 0;
  std::array<Literals, 2L * most_variables> implied{};  ///< By literal.
  std::array<double, 2L * most_variables> weights{};    ///< By literal, if it `is_weighted`.
  bool is_weighted = false;
  std::vector<Literals> clauses;  ///< The long ones. None is a unit.
};

/// The count of a connected one, unless `steps_left` falls below 0. It remembers nothing.
std::optional<double> count_packed(const PackedFormula<std::uint64_t>& formula,
                                   std::int64_t& steps_left);
std::optional<double> count_packed(const PackedFormula<WideWord>& formula,
                                   std::int64_t& steps_left);

}  // namespace reckon
