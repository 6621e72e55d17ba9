// Independent draws from the exact posterior of what simplification leaves, extended to what it
// summed out. Unobserved descendants sum to one and cost Z nothing, but their marginals can be far
// out of reach. Such draws then beat any weighted sampler.
#pragma once

#include "engine/budget.hpp"
#include "engine/findings.hpp"
#include "exact/posterior.hpp"
#include "model/simplify.hpp"
#include "structure/plan.hpp"

namespace reckon {

class PosteriorDraws {
 public:
  /// Plans, and finds Z if that is within reach. `simple` is at the level `drawable`, and must
  /// outlive this. Throws Expired.
  PosteriorDraws(const Simplified& simple, const Budget& budget);

  /// If not, nothing else may be called.
  [[nodiscard]] bool is_within_reach() const { return sum_.has_value(); }
  [[nodiscard]] double log_z() const { return log_z_; }
  /// A call to `draw` may repeat the forward pass, so it should draw for at least as long.
  [[nodiscard]] std::uint64_t draws_per_batch() const;
  /// How many threads have room for their tables.
  [[nodiscard]] int workers() const { return workers_; }
  [[nodiscard]] Posterior worker() const { return {sum_.value(), simple_.graph.variable_count()}; }

  /// Z must not be 0. The draws come sorted by the values of the plan's cutset.
  void draw(Posterior& posterior, std::uint64_t count, Random& random, const Deadline& deadline,
            const std::function<void(const std::vector<int>&)>& visit) const;

 private:
  const Simplified& simple_;
  Plan plan_;
  std::optional<ConditionedSum> sum_;
  std::vector<double> shares_;  // of each assignment to the cutset
  double log_z_ = log_zero;
  int workers_ = 1;
};

/// With a table, which a plan needs.
Simplified simplify_for_draws(FactorGraph graph, const Deadline& deadline);

/// Spends the budget on marginals from such draws. If Z too is out of reach, it soon returns with
/// nothing final.
Findings draw_from_posterior(const FactorGraph& graph, const Budget& budget,
                             const Progress& progress = {});

}  // namespace reckon
