#pragma once

#include "engine/budget.hpp"
#include "logic/circuit/circuit.hpp"
#include "logic/formula.hpp"
#include "logic/sat_solver.hpp"

namespace reckon {

/// Counts by asking CaDiCaL for one more solution until there is none. That wins where they are few
/// and hard to find.
class Listing {
 public:
  /// It must outlive this. Throws Expired.
  Listing(const Formula& formula, const Deadline& deadline);

  /// Looks for one more, for a while, and returns the work that it took. Throws Expired.
  double advance(double most_work, const Deadline& until, const Budget& budget);
  [[nodiscard]] bool is_finished() const { return is_finished_; }
  [[nodiscard]] std::size_t size() const { return solutions_.size(); }
  /// Of those found, without the formula's constant.
  [[nodiscard]] const Amount& count() const { return count_; }
  /// Adds them as a tree of decisions, and returns its root.
  Circuit::Node add_to(Circuit& circuit);

 private:
  void take(const Witness& solution);

  const Formula& formula_;
  SatSolver solver_;
  std::vector<Clause> solutions_;  // the true literals of the shown variables
  Amount count_;
  bool is_finished_ = false;
  double work_on_next_ = 0;
};

}  // namespace reckon
