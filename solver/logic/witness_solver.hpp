// A SAT solver for many small questions in a row. It always holds a witness: a solution that agrees
// with its trail. To make a literal true it mends only the clauses that the change breaks, and
// learns from conflicts as any solver does, so a question costs what it changes and not the size of
// the formula.
#pragma once

#include "logic/propagator.hpp"
#include "system/deadline.hpp"

namespace reckon {

class WitnessSolver {
 public:
  WitnessSolver(std::span<const Clause> clauses, Witness witness);

  /// About the most memory that one holds, with what it learns.
  static double bytes(int variables, std::size_t literals) {
    return (4 << 20) + 400.0 * variables + 32 * static_cast<double>(literals);
  }

  [[nodiscard]] const Propagator& state() const { return propagator_; }
  [[nodiscard]] const Witness& witness() const { return witness_; }
  [[nodiscard]] std::uint64_t steps() const { return propagator_.steps() + steps_; }
  /// The variable's part in recent conflicts, where the last one counts 1.
  [[nodiscard]] double activity(int variable) const { return activity_[variable] / bump_; }

  /// Opens a level with the variable's value in the witness.
  void follow(int variable);
  /// Opens a level with this literal, if that is `possible` and found so within about `steps`.
  Verdict attempt(Literal literal, std::uint64_t steps);
  /// The same, however long it takes. Returns whether it is possible. Throws Expired.
  bool attempt(Literal literal, const Deadline& deadline);
  /// Opens a level with a free literal, unless propagation refutes it. It learns nothing, and
  /// leaves the witness behind.
  Verdict assume(Literal literal);
  /// The variables that the last success changed in the witness.
  [[nodiscard]] std::span<const int> changed() const { return changed_; }
  /// Closes the levels above this one.
  void go_back_to(int level);
  void undo() { go_back_to(propagator_.level() - 1); }

  /// The witness must be a solution again, and agree with the trail, before the next question.
  void set(Literal literal) { witness_[variable_of(literal)] = literal; }
  void set(const Witness& witness) { witness_ = witness; }
  /// At level 0, for a clause that the witness satisfies.
  void add(const Clause& clause);

 private:
  static constexpr Literal no_literal = -1;

  void index(const Clause& clause);
  Verdict settle(std::uint64_t last_step);
  bool jump_back(int level);
  Literal most_active();
  Literal next_repair();
  Literal gentlest(std::span<const Literal> broken);
  void bump(int variable);
  void enqueue(int variable);
  void sift_up(std::size_t place, int variable);
  void clear_queue();

  Propagator propagator_;
  Witness witness_;
  std::vector<int> changed_;
  std::vector<Literal> literals_;            // the long clauses, each ended by no_literal
  std::vector<std::vector<int>> starts_of_;  // by literal

  // Of the question in hand.
  int base_ = 0;
  Literal undecided_ = no_literal;
  struct Scan {
    std::size_t literal = 0, clause = 0;
  };
  Scan scan_;                // the clauses before this hold
  std::vector<Scan> scans_;  // as each level above the base was opened

  // Only the variables of this question's conflicts are queued for decisions (VSIDS).
  std::vector<double> activity_;
  double bump_ = 1;
  std::vector<Literal> phase_;  // no_literal for the others
  std::vector<int> heap_, place_, met_;
  std::uint64_t steps_ = 0;
};

}  // namespace reckon
