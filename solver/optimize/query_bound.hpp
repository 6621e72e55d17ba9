// Branch and bound over the maximised variables. Its bound is an elimination that takes each
// maximum as soon as it can, and not after the sums (Park and Darwiche 2003).
#pragma once

#include "exact/posterior.hpp"
#include "optimize/incumbent.hpp"
#include "structure/min_fill.hpp"
#include "structure/plan.hpp"

namespace reckon {

class QueryBound {
 public:
  /// The order may mix the two kinds of variable.
  QueryBound(const FactorGraph& graph, const Order& order);

  /// What one holds beside the tables of its plan.
  static double selector_bytes(const FactorGraph& graph);

  /// Of the first bound. Later ones redo only what has changed.
  [[nodiscard]] const TreeCost& cost() const { return cost_; }

  /// Goes on for about this much work. The incumbent's weight must be exact. Throws Expired.
  void search(Incumbent& best, double work, const Deadline& deadline);

 private:
  struct Branch {
    double log_bound;
    std::size_t depth;  // how many of the query have values in it
    int value;          // of the last of them
  };

  void expand(const Branch& branch, Incumbent& best, const Deadline& deadline);

  // The graph, with a selector for each of the query that holds it at a value or leaves it free.
  FactorGraph selected_;
  std::vector<int> query_;  // from the root down; the selectors follow the graph's variables
  TensorNetwork network_;
  JoinTree tree_;
  TreeCost cost_;
  std::optional<ConditionedSum> sum_;
  std::optional<Posterior> tables_;
  std::vector<int> values_;
  std::vector<Branch> open_{{infinity, 0, 0}};
  double bounds_ = 0;
};

}  // namespace reckon
