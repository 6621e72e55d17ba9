// Moves log weight between the factors and their variables, which changes no assignment's weight,
// so that the sum of their maxima falls towards the bound of the linear relaxation. The passes are
// those of sequential reweighted message passing (Kolmogorov 2006 and 2015).
#pragma once

#include "model/factor_graph.hpp"
#include "optimize/incumbent.hpp"

namespace reckon {

/// It takes every variable as maximised.
class CostShifting {
 public:
  /// No scope may be empty. `graph` must outlive this.
  explicit CostShifting(const FactorGraph& graph);

  /// One pass forwards and one back, which lower the ceiling. They rule out each value with which
  /// the bound is below the incumbent's weight.
  void tighten(Incumbent& best, const Deadline& deadline);
  [[nodiscard]] double share_ruled_out() const;
  /// Gives each variable in turn the value that looks best. It may have no weight.
  [[nodiscard]] std::vector<int> decode();
  /// Factors of one variable, with a zero for each value that was ruled out, or that the
  /// incumbent's can always replace at no loss (Goldstein 1994). They spare the incumbent, and a
  /// best assignment.
  [[nodiscard]] std::vector<LogFactor> needless_values(const Incumbent& best,
                                                       const Deadline& deadline) const;
  /// The graph with the shifts made, and with zeros for the values that were ruled out.
  [[nodiscard]] FactorGraph shifted() const;

  /// Of `tighten`, in the units of a plan's work.
  [[nodiscard]] double work_per_pass() const { return work_per_pass_; }

 private:
  struct Link {
    int factor, axis;
  };

  [[nodiscard]] std::span<double> own(int v) { return {&own_[first_value_[v]], size_of(v)}; }
  [[nodiscard]] std::span<const double> own(int v) const {
    return {&own_[first_value_[v]], size_of(v)};
  }
  [[nodiscard]] std::size_t size_of(int v) const { return graph_.sizes[v]; }
  [[nodiscard]] std::size_t shift_at(Link link) const {
    return first_shift_[first_link_[link.factor] + link.axis];
  }
  [[nodiscard]] int arity(Link link) const {
    return static_cast<int>(graph_.factors[link.factor].scope.size());
  }
  std::span<const double> shifts_of_axes(int factor, int from, int to, std::vector<double>& sums);
  void extrapolate();
  double pass(bool forwards, double margin, const Deadline& deadline);
  double update(int v, bool forwards, double margin);

  const FactorGraph& graph_;
  std::vector<std::vector<Link>> links_;  // by variable, to factors of several
  std::vector<std::size_t> first_value_, first_link_, first_shift_;
  std::vector<double> own_;     // each variable's own factors; log_zero where ruled out
  std::vector<double> shifts_;  // added to a link's factor, and taken from its variable
  std::vector<double> last_shifts_, belief_, outer_, inner_;
  double passes_ = 0, work_per_pass_ = 0;
};

}  // namespace reckon
