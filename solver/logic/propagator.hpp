// Unit propagation and clause learning for the search that counts. It never jumps back, since a
// count needs both branches of every decision; learnt clauses only prune.
#pragma once

#include <span>
#include <vector>

namespace reckon {

/// Twice a Boolean variable, plus one if it is negated.
using Literal = int;

class Propagator {
 public:
  /// The clauses are DIMACS literals, each clause ended by 0.
  Propagator(int variables, std::span<const int> clauses);

  [[nodiscard]] static Literal from_dimacs(int literal) {
    return literal > 0 ? 2 * (literal - 1) : 2 * (-literal - 1) + 1;
  }
  [[nodiscard]] bool is_true(Literal literal) const { return true_[literal] != 0; }
  [[nodiscard]] bool is_free(int variable) const {
    return !is_true(2 * variable) && !is_true(2 * variable + 1);
  }

  /// Sets what holds before any decision. Returns false on a conflict.
  bool start();
  /// Opens a level. Returns false on a conflict, from which it learns; the level is open either
  /// way.
  bool decide(Literal literal);
  /// Closes the last level.
  void undo();

  /// The literals that clauses of two imply from this one. Learnt clauses are not among them.
  [[nodiscard]] std::span<const Literal> implied(Literal literal) const {
    return implied_[literal];
  }
  /// The given clauses of three literals or more.
  [[nodiscard]] const std::vector<std::vector<Literal>>& long_clauses() const { return long_; }
  /// The variable's part in recent conflicts.
  [[nodiscard]] double activity(int variable) const { return activity_[variable]; }
  [[nodiscard]] double steps() const { return steps_; }

 private:
  struct Clause {
    std::vector<Literal> literals;  // the first two are watched
    long last_used = 0;
  };
  struct Watch {
    int clause;
    Literal blocker;
  };
  // A clause's index, or -2 - the true literal that a clause of two took it from.
  static constexpr int no_reason = -1;

  void assign(Literal literal, int reason);
  int add_watched(std::vector<Literal> literals);
  bool propagate();
  bool visit_watches(Literal falsified);
  bool assert_learnt();
  template <class Body>
  void for_causes(int variable, Body body);
  void learn();
  void forget();

  std::vector<std::vector<Literal>> implied_, long_;
  std::vector<Literal> units_;
  bool has_empty_clause_ = false;
  std::vector<Clause> clauses_;
  std::vector<int> free_slots_;
  std::vector<std::vector<Watch>> watches_;

  std::vector<char> true_, seen_;
  std::vector<int> level_, reason_;
  std::vector<Literal> trail_, conflict_;
  std::vector<std::size_t> level_starts_;
  std::size_t propagated_ = 0;

  std::vector<double> activity_;
  std::vector<int> pending_;  // learnt clauses that may be unit though no watch will say so
  long conflicts_ = 0;
  double steps_ = 0;
};

}  // namespace reckon
