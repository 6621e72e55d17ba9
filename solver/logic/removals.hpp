// The tape of preprocessing: how each shown variable that left a formula gets its value back.
// Literals here are of the variables' lasting numbers.
#pragma once

#include <array>
#include <variant>

#include "logic/literal.hpp"
#include "model/tape.hpp"

namespace reckon {

/// It is equal to a literal, or is `always_true` or `always_false`.
struct EqualTo {
  Literal image;
};
/// It was in no clause.
struct Free {
  std::array<double, 2> chances;  ///< Of false and of true.
};
/// It came to stand for "this or its twin".
struct Twinned {
  Literal twin;
  std::array<double, 3> chances;  ///< Given that: of this alone, the twin alone, and both.
};
/// It is true just where one of the clauses is false.
struct Forced {
  std::vector<Clause> by;
};
/// It is true just where an even number of the literals are false.
struct Parity {
  std::vector<Literal> of;
};

struct Removal {
  Literal literal;
  std::variant<EqualTo, Free, Twinned, Forced, Parity> how;
};

/// From the variables that are `kept`, to all `count` that there have been. A variable's value 1 is
/// true. The marginals of those that a definition gives back are open, and those of hidden ones
/// have no meaning.
Tape undoing(std::vector<Removal> removals, std::vector<int> kept, int count);

}  // namespace reckon
