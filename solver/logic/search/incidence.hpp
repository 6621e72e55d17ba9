// Sets of variables and of clauses are the words of a bit set that are not 0. Neighbours are
// numbered close together, so most steps of the search handle 64 of them at once.
#pragma once

#include <bit>

#include "logic/formula.hpp"

namespace reckon {

struct SetWord {
  std::uint64_t bits = 0;
  std::size_t index = 0;
};

// Without the instruction, which not every processor has, the library's call is slower.
inline int count_bits(std::uint64_t x) {
  x -= x >> 1 & 0x5555555555555555;
  x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
  return static_cast<int>(((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
}

/// Calls `body` with each member, ascending.
template <class Body>
void for_members(SetWord word, Body body) {
  for (; word.bits != 0; word.bits &= word.bits - 1)
    body(static_cast<int>(64 * word.index) + std::countr_zero(word.bits));
}

/// Many sets, side by side.
class SetList {
 public:
  SetList() = default;
  explicit SetList(std::vector<std::vector<int>> sets);

  std::span<const SetWord> operator[](int set) const {
    return {words_.data() + starts_[set], words_.data() + starts_[set + 1]};
  }

 private:
  std::vector<SetWord> words_;
  std::vector<std::uint32_t> starts_{0};
};

/// What meets what in a formula. Only clauses of three literals or more are numbered: one of two is
/// open just while both its variables are.
struct Incidence {
  explicit Incidence(const Formula& formula);

  std::vector<const Clause*> clauses;
  Implications implied;
  SetList clauses_of_literal, partners_of_literal;  ///< A partner shares a clause of two.
  SetList clauses_of, partners_of;                  ///< By variable.
  SetList variables_of;                             ///< By clause.
  std::vector<std::uint64_t> hidden, weighted;      ///< A bit for each variable.
  std::vector<int> degree;                          ///< A variable's clauses of any length.
};

}  // namespace reckon
