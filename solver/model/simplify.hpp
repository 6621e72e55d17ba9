// Rewrites that keep Z and never enlarge a table, applied until none is left. On pedigrees and
// deterministic networks they take away more width than any elimination order can. Where variables
// are maximised, they keep the greatest weight in place of Z.
#pragma once

#include "core/random.hpp"
#include "model/factor_graph.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// Each level includes those before it.
enum class Simplification {
  prune,       ///< Drop values with no support, and variables that are fixed or in no factor.
  reversible,  ///< Split off independent axes, merge nested factors and tied variables.
  drawable,    ///< Sum out variables where no table grows, and keep how to draw them.
  full,        ///< The same, keeping nothing.
};

struct Simplified {
  /// Every variable has two values or more and is in a factor; no scope is empty. Where Z = 0 was
  /// found, the graph is empty and its constant is log_zero.
  FactorGraph graph;

  /// How a variable's values follow from those that were left after one step: from those of
  /// `source`, which may be its own later ones, or, if it was summed out, from `cumulative`.
  struct Step {
    int variable = 0, size = 0, source = 0;
    std::vector<int> value_for{};  ///< For each value of `source`, the one that it stands for.
    std::vector<int> given{};
    std::vector<std::size_t> strides{};
    /// Its posterior, as a row of running sums for each assignment to `given`.
    std::vector<double> cumulative{};
  };
  std::vector<Step> steps;
  std::vector<int> kept;        ///< For each variable of `graph`, its original index.
  std::vector<int> summed;      ///< The original variables that were summed out.
  std::vector<int> last_sizes;  ///< For each original variable, its size when it left or stayed.

  /// What became of a variable that was not summed out: the original one whose last values decide
  /// its own, and its own for each of those.
  struct Source {
    int variable = 0;
    std::vector<int> value_for{};
  };
  /// By original variable. Only those that are `wanted` are sure to have their values.
  [[nodiscard]] std::vector<Source> sources(std::vector<bool> wanted) const;

  /// The marginals of the original variables from those of `graph`. Those of the summed ones are
  /// open.
  [[nodiscard]] std::vector<std::vector<double>> restore(
      std::vector<std::vector<double>> marginals) const;

  /// Extends an assignment to `graph` to the original variables, by the posterior. With no
  /// `random`, a maximised variable gets its best value, and another its median. Up to `drawable`.
  [[nodiscard]] std::vector<int> extend(std::span<const int> values,
                                        Random* random = nullptr) const;
  /// The other way, for an assignment with weight.
  [[nodiscard]] std::vector<int> restrict(std::vector<int> values) const;
};

/// The `needed` variables are never summed out, so the graph keeps their joint law. Whatever is
/// summed out is really summed: a table that cannot affect them goes because its sum is constant.
Simplified simplify(FactorGraph graph, Simplification level, const Deadline& deadline = {},
                    std::span<const int> needed = {});

}  // namespace reckon
