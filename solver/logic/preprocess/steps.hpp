// The steps of preprocessing. Each keeps a formula's count and its witness. They leave a clause
// empty to remove it, and `settle` tidies up after them.
#pragma once

#include "core/random.hpp"
#include "logic/formula.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// What a step may spend, in the propagator's steps: in all, and from one gain to the next. It
/// stops early, with what it has, once either or the time is used up.
class Effort {
 public:
  Effort(double steps, double patience, const Deadline& until)
      : limit_(steps), patience_(patience), until_(until) {}

  void spend(std::uint64_t steps) { spent_ += static_cast<double>(steps); }
  void note_gain() { last_gain_ = spent_; }
  [[nodiscard]] double spent() const { return spent_; }
  [[nodiscard]] bool is_used_up() {
    constexpr double steps_per_poll = 2e4;  // the clock's cost against running over
    if (spent_ > next_poll_) {
      next_poll_ = spent_ + steps_per_poll;
      if (until_.expired()) limit_ = 0;
    }
    if (spent_ - last_gain_ > patience_) limit_ = 0;
    return spent_ >= limit_;
  }

 private:
  double limit_, patience_, spent_ = 0, last_gain_ = 0, next_poll_ = 0;
  const Deadline& until_;
};

/// Gives each value a literal where variables act as the bits of one number. It comes before the
/// first solution, which it makes easier to find, and before other steps blur those bits.
void spell_out_codes(Formula& formula);

/// Substitutes units and the equivalences that clauses of two imply. No unit is left. It sorts
/// each clause, which the other steps rely on.
void settle(Formula& formula);

/// Removes clauses that contain another, and literals that resolving with another would.
void subsume(Formula& formula, Effort& effort);
/// Shortens or removes each long clause that propagation of the others implies.
void vivify(Formula& formula, Effort& effort, Random& random);
/// Adds the literals that hold in every solution, and the equivalences that do.
void find_backbone(Formula& formula, Effort& effort, Random& random);
/// Makes one weighted variable of literals that matter only through whether any of them holds.
void merge_twins(Formula& formula, Effort& effort);
/// Finds parity constraints, and reduces them by Gaussian elimination.
void reduce_parity(Formula& formula, Effort& effort, bool may_grow);
/// Resolves away hidden variables, and spare ones that others define, where the formula does not
/// grow.
void eliminate_variables(Formula& formula, Effort& effort);
/// Removes the clauses that a change of one hidden variable can always satisfy.
void remove_blocked_clauses(Formula& formula, Effort& effort);
/// Shows the hidden variables that the shown ones define.
void show_defined_variables(Formula& formula, Effort& effort);

}  // namespace reckon
