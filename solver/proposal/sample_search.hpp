// SampleSearch (Gogate and Dechter 2011) draws from the proposal restricted to the values that
// extend to an assignment with weight. Its weights are exact only if every value's fate is known,
// so this class decides each one. A sample keeps its values on the solver's trail, where
// propagation settles most fates at no cost, and mending the witness settles the others. Every
// verdict is exact, so what one thread has learnt cannot change an answer.
#pragma once

#include "logic/clauses.hpp"
#include "logic/witness_solver.hpp"

namespace reckon {

/// For one thread at a time.
class SampleSearch {
 public:
  SampleSearch(const Clauses& clauses, const Witness& some_solution);

  /// Forgets all that was chosen.
  void restart() { solver_.go_back_to(0); }
  /// The values of a variable that extend what was chosen to a solution. Throws Expired.
  std::span<const int> live_values(int variable, const Deadline& deadline);
  /// One of the values that were listed last.
  void choose(int variable, int value);

 private:
  void take_back_attempt();

  const Clauses& clauses_;
  WitnessSolver solver_;
  std::vector<int> live_;
  std::vector<std::vector<Literal>> changes_;  // to the witness, for each value
  int attempted_ = -1;                         // the value whose level is still open
};

}  // namespace reckon
