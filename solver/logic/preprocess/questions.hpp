#pragma once

#include <utility>
#include "logic/preprocess/steps.hpp"
#include "logic/witness_solver.hpp"

namespace reckon {

/// Asks whether a formula has a solution with some further clauses, each time for a short while.
class Questions {
 public:
  /// For at most `count` calls of `ask`.
  Questions(std::span<const Clause> clauses, const Witness& witness, int count, Effort& effort)
      : effort_(effort),
        next_switch_(static_cast<int>(witness.size())),
        solver_(clauses, with_switches(witness, count)) {}

  [[nodiscard]] WitnessSolver& solver() { return solver_; }

  [[nodiscard]] bool are_worth_asking() { return patience_ > 0 && !effort_.is_used_up(); }

  Verdict attempt(Literal literal) {
    // A few hundred conflicts. More prove more, and risk the effort on one question.
    constexpr std::uint64_t steps = 500'000;
    const Verdict verdict = solver_.attempt(literal, steps);
    solver_.go_back_to(0);
    // Where questions stay open more often than they prove something, more are not worth asking.
    patience_ += verdict == Verdict::impossible ? 1 : verdict == Verdict::undecided ? -1 : 0;
    effort_.spend(solver_.steps() - std::exchange(counted_, solver_.steps()));
    if (verdict == Verdict::impossible) effort_.note_gain();
    return verdict;
  }

  /// The clauses hold only while a spare variable does (Een and Sorensson 2003).
  Verdict ask(std::vector<Clause> further) {
    const Literal off = negation(positive(next_switch_++));
    for (Clause& clause : further) {
      clause.push_back(off);
      solver_.add(clause);
    }
    const Verdict verdict = attempt(negation(off));
    solver_.set(off);
    solver_.add({off});
    return verdict;
  }

 private:
  static Witness with_switches(Witness witness, int count) {
    for (int i = 0; i < count; ++i)
      witness.push_back(negation(positive(static_cast<int>(witness.size()))));
    return witness;
  }

  Effort& effort_;
  int next_switch_;
  WitnessSolver solver_;
  std::uint64_t counted_ = 0;
  int patience_ = 24;
};

}  // namespace reckon
