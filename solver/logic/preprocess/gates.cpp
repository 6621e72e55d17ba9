#include "logic/preprocess/gates.hpp"

#include <algorithm>
#include <optional>

namespace reckon {
namespace {

bool mark_and_gate(std::span<Side> sides, bool is_negated) {
  Clause inputs;
  for (const Side& side : sides) {
    if (side.is_negated != is_negated && side.rest.size() == 1)
      inputs.push_back(negation(side.rest[0]));
  }
  std::ranges::sort(inputs);
  const auto whole = std::ranges::find_if(sides, [&](const Side& side) {
    return side.is_negated == is_negated && std::ranges::includes(inputs, side.rest);
  });
  if (whole == sides.end()) return false;
  for (Side& side : sides) {
    side.in_gate = side.is_negated != is_negated && side.rest.size() == 1 &&
                   std::ranges::binary_search(whole->rest, negation(side.rest[0]));
  }
  return whole->in_gate = true;
}

std::optional<std::uint64_t> truth_table(const Clause& clause, std::span<const int> inputs) {
  std::uint64_t table = 0;
  for (const Literal literal : clause) {
    const auto input = std::ranges::find(inputs, variable_of(literal));
    if (input == inputs.end()) return std::nullopt;
    const std::uint64_t column = truth_columns[input - inputs.begin()];
    table |= is_negated(literal) ? ~column : column;
  }
  return table;
}

bool mark_gate_over(std::span<Side> sides, const Clause& first, const Clause& second) {
  std::vector<int> inputs;
  for (const Clause* clause : {&first, &second}) {
    for (const Literal literal : *clause) {
      if (std::ranges::count(inputs, variable_of(literal)) == 0)
        inputs.push_back(variable_of(literal));
    }
  }
  if (inputs.size() > truth_columns.size()) return false;
  std::uint64_t all_hold = ~std::uint64_t{0};
  for (const Side& side : sides) all_hold &= truth_table(side.rest, inputs).value_or(all_hold);
  if (all_hold != 0) return false;
  for (Side& side : sides) side.in_gate = truth_table(side.rest, inputs).has_value();
  return true;
}

}  // namespace

bool mark_gate(std::span<Side> sides) {
  if (mark_and_gate(sides, false) || mark_and_gate(sides, true)) return true;
  // The inputs are guessed from a clause of each sign.
  int tries = 40;
  const auto is_short = [](const Side& side) {
    return side.rest.size() > 1 && side.rest.size() <= truth_columns.size();
  };
  for (const Side& first : sides) {
    if (first.is_negated || !is_short(first)) continue;
    for (const Side& second : sides) {
      if (!second.is_negated || !is_short(second)) continue;
      if (mark_gate_over(sides, first.rest, second.rest)) return true;
      if (--tries == 0) return false;
    }
  }
  return false;
}

}  // namespace reckon
