// Exact counting by AND/OR search, as model counters do it (Sang and others 2004; Thurley 2006):
// branch on a variable, propagate, split what is left into components, and remember each
// component's value. Its time follows what the constraints leave open, not the graph's width.
#pragma once

#include "logic/clauses.hpp"
#include "logic/component_cache.hpp"
#include "logic/propagator.hpp"

namespace reckon {

/// Whether nearly every factor of several variables only allows and forbids.
bool is_mostly_logical(const FactorGraph& graph);

class Search {
 public:
  Search(const FactorGraph& graph, double bytes, const Deadline& deadline);

  /// Goes on until it has the logarithm of Z, or `until` expires, or it has spent `work` more, in
  /// the units of a plan's work.
  std::optional<double> resume(double work, const Deadline& until);

 private:
  struct Formula;
  Search(const Formula& formula, double bytes);

  struct Component {
    std::vector<int> variables, clauses;  // ascending; long clauses that are not yet satisfied
    std::string key;
    int branch = 0;
  };
  struct Frame {
    Component component;
    int branches_tried = 0;
    double log_sum = log_zero, log_product = 0;
    std::size_t first_waiting = 0;
    ComponentCache::Mark cache_mark = 0;
  };

  void open_branch(Frame& frame);
  void close_branch(Frame& frame);
  void split(Frame& frame);
  int collect(int start, int label);
  [[nodiscard]] int choose_branch(const Component& component) const;

  Propagator propagator_;
  std::vector<double> log_weight_;  // by literal
  double log_constant_;
  std::vector<std::vector<int>> clauses_of_, partners_of_;  // by variable

  ComponentCache cache_;
  std::vector<Frame> frames_;
  std::vector<Component> waiting_;
  std::vector<int> variable_label_, clause_label_, uses_, queue_;
  std::vector<char> shortened_;
  double steps_ = 0;
};

}  // namespace reckon
