// From a model to a formula with the same count.
#pragma once

#include "logic/formula.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// The variables of a model that preprocessing must leave open to a question.
struct Needs {
  std::vector<int> marginals{}, evidence{};
};

struct Encoded {
  /// The weights are the tables' own numbers, so whole ones give a whole count. It has no witness.
  Formula formula;
  /// From its variables' lasting numbers back to the model, which it refers to.
  Tape tape;
  /// By variable and value, for those that need evidence. The numbers are lasting ones.
  std::vector<std::vector<Literal>> literals;
};

Encoded encode(const Model& model, const Evidence& evidence, const Needs& needs,
               const Deadline& deadline);

/// Whether the formula can be written and read by a solver within this work and memory.
bool can_encode(const Model& model, double work, double bytes);

/// Whether nearly every factor of several variables only allows and forbids, and some do forbid.
bool is_mostly_logical(const Model& model);

}  // namespace reckon
