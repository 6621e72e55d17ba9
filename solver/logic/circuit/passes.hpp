// What a circuit answers, each in a pass or two over it. All are in terms of its formula's
// variables as they are now, and say nothing of the hidden ones.
#pragma once

#include "logic/circuit/circuit.hpp"
#include "logic/formula.hpp"

namespace reckon {

/// Multiplies a literal's weight, for one pass. Evidence gives the opposite literal 0.
struct Reweighing {
  Literal literal;
  Amount factor;
};

/// For one thread at a time, though several may draw. Each pass throws Expired.
class CircuitPasses {
 public:
  /// Both must outlive it. Whole weights give a whole count only if it `keeps_digits`.
  CircuitPasses(const Circuit& circuit, const Formula& formula, bool keeps_digits = false);

  /// The count under these changes, with the formula's constant. A circuit with leaves takes none.
  Amount forward(std::span<const Reweighing> changes, const Deadline& deadline);

  /// After a count that is not 0, and given the same. A node's flow is the chance that a draw
  /// reaches it, and a literal's probability the sum of the flows that set it (Darwiche 2003).
  [[nodiscard]] Marginals marginals(const Deadline& deadline) const;
  [[nodiscard]] Assignments draw(std::size_t count, Random& random, const Deadline& deadline) const;

 private:
  // The two terms of a node's count, as shares of it.
  struct Shares {
    double own = 1, rival = 0;
  };
  // Where a draw has reached a leaf.
  using Visit = std::pair<Circuit::Node, std::size_t>;

  void weigh(std::span<const Reweighing> changes);
  void note_weights(int variable);
  void draw_at_leaves(std::vector<Visit> visits, Assignments& all, Random& random,
                      const Deadline& deadline) const;

  const Circuit& circuit_;
  const Formula& formula_;
  bool keeps_digits_;
  std::vector<Amount> weights_, totals_;  // by literal, and by variable
  std::vector<char> is_weighed_;          // by literal: whether its weight is not 1
  std::vector<double> chances_;           // by literal, where its variable is free
  std::vector<Amount> counts_;            // by node
  std::vector<Shares> shares_;
  std::vector<int> changed_;  // the variables whose weights are not the formula's
};

/// The heaviest solution under these changes, if any has weight. The circuit must have no leaf.
std::optional<std::vector<int>> heaviest_solution(const Circuit& circuit, const Formula& formula,
                                                  std::span<const Reweighing> changes,
                                                  const Deadline& deadline);

}  // namespace reckon
