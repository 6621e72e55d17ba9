// Unit propagation and clause learning. Its users decide, and say how far to go back. A count needs
// both branches of a decision, so they often stay above the level where a learnt clause became a
// unit. Such a literal is set again after each step back, for as long as its cause holds.
#pragma once

#include <span>

#include "logic/literal.hpp"

namespace reckon {

/// A step of propagation, in the units of a plan's work.
inline constexpr double work_per_step = 30;

class Propagator {
 public:
  /// Sets what the clauses imply. They must not contradict each other by propagation alone.
  Propagator(int variables, std::span<const Clause> clauses);

  [[nodiscard]] bool is_true(Literal literal) const { return values_[literal] > 0; }
  [[nodiscard]] bool is_false(Literal literal) const { return values_[literal] < 0; }
  [[nodiscard]] bool is_free(Literal literal) const { return values_[literal] == 0; }
  /// By the clauses of two.
  [[nodiscard]] std::span<const Literal> implied_by(Literal literal) const {
    return implied_[literal];
  }
  /// A bit for each variable that has a value.
  [[nodiscard]] std::span<const std::uint64_t> assigned() const { return assigned_; }
  [[nodiscard]] std::span<const Literal> trail() const { return {trail_.data(), trail_size_}; }
  /// The literals of the levels above this one.
  [[nodiscard]] std::span<const Literal> trail_above(int level) const;
  [[nodiscard]] int level() const { return static_cast<int>(level_starts_.size()); }
  /// Time, where a step is a look at a clause of two.
  [[nodiscard]] std::uint64_t steps() const { return steps_; }

  /// Opens a level with a literal that is not false. Returns false on a conflict.
  bool decide(Literal literal);
  /// Closes the levels above this one. Returns false on a conflict.
  bool go_back_to(int level);

  struct Lesson {
    int level = 0;                  ///< The lowest at which the learnt clause is a unit.
    std::span<const int> involved;  ///< The variables that led to the conflict.
  };
  /// After a conflict above level 0. The next step back sets the literal that the clause implies.
  Lesson learn();

  /// At level 0, for a clause that some solution of the others satisfies.
  void add(Clause clause);
  /// At level 0. Propagation goes without the given clause of this index, if it is a long one.
  void suspend(std::size_t index);
  void restore(std::size_t index);

 private:
  // A long clause in the arena is a header and then its literals, of which two are watched.
  enum Header : std::uint8_t { size_at, glue_at, used_at, header_size };
  struct Watch {
    Literal blocker;
    int clause;
  };
  // A clause's place in the arena, one of these, or `by_pair` less the other literal of a pair.
  static constexpr int by_decision = -1, by_unit = -2, by_pair = -3;
  struct Cause {
    int level = 0, reason = by_decision;
  };
  struct Implication {
    Literal literal;
    Cause cause;
  };

  std::span<Literal> literals_of(int clause) {
    return {&arena_[clause + header_size], static_cast<std::size_t>(arena_[clause + size_at])};
  }
  int store(std::span<const Literal> clause, int glue);
  void watch(int clause);
  void assign(Literal literal, int reason);
  bool set_late_literals();
  bool propagate();
  bool visit_watches(Literal falsified);
  template <class Test>
  bool all_causes(int variable, Test test);
  void resolve_conflict();
  bool is_redundant(int variable, int depth);
  void forget();

  std::vector<signed char> values_;  // by literal: 1 if true, -1 if false, and 0 if free
  std::vector<std::uint64_t> assigned_;
  std::vector<Cause> causes_;
  std::vector<Literal> trail_;
  std::size_t trail_size_ = 0, propagated_ = 0;
  std::vector<std::size_t> level_starts_;
  std::vector<Implication> late_;  // set above the level of their cause

  std::vector<std::vector<Literal>> implied_;  // by clauses of two
  std::vector<std::vector<Watch>> watches_;
  std::vector<int> arena_, given_;
  int first_learnt_ = 0;

  enum class Mark : std::uint8_t { none, seen, redundant, needed };
  Clause conflict_, learnt_;
  std::vector<Mark> marks_;
  std::vector<int> involved_, marked_;
  std::vector<char> level_is_in_clause_;
  long until_forgetting_, times_forgotten_ = 0;
  std::uint64_t steps_ = 0;
};

}  // namespace reckon
