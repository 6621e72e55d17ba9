// The passes over a conditioned sum, with assignments to its given variables in the lanes.
#pragma once

#include "exact/conditioned_sum.hpp"
#include "exact/passes.hpp"

namespace reckon {

/// For each variable, the logarithm of a weight for each value.
using LogMarginals = std::vector<std::vector<double>>;

LogMarginals empty_marginals(std::span<const int> sizes);

/// For one thread at a time.
class Posterior : private Passes {
 public:
  using Passes::Assignment;

  explicit Posterior(const ConditionedSum& sum, Program::OnStep on_step = {});

  /// Returns the logarithm of the sum under each assignment of the given variables.
  std::vector<double> forward(std::span<const Assignment> assignments, const Deadline& deadline);
  /// The same for one assignment. It redoes only the tables that depend on what has changed since
  /// the last call.
  double update(std::span<const int> values, const Deadline& deadline);

  using Passes::choose;
  using Passes::complete;
  using Passes::work_done;

  /// Once after `forward`: adds each free variable's weights, each assignment's times its factor.
  void backward(std::span<const double> log_factors, LogMarginals& marginals,
                const Deadline& deadline);

 private:
  const ConditionedSum& sum_;
  Buffer<double> slices_;
};

}  // namespace reckon
