#pragma once

#include "importance/draws.hpp"
#include "importance/sample_mean.hpp"

namespace reckon {

/// Each sample at a node draws a value from the proposal, independently. An arc's weight is its
/// factors over its probability, times its share of the node's samples (Gogate and Dechter 2010,
/// Definitions 5 and 6).
class ImportanceSelector final : public Selector {
 public:
  /// With SampleSearch, the proposal is restricted to the values that lead to a solution, and
  /// the weights divide by that backtrack-free distribution.
  struct Search {
    SampleSearch& search;
    const Solution& some_solution;
  };

  ImportanceSelector(Draws& draws, std::optional<Search> search, const Deadline& deadline)
      : draws_(draws), search_(std::move(search)), deadline_(deadline) {}

  void start(Population& roots, std::size_t count) override;
  void select(const Level& level, const Population& nodes, Arcs& arcs) override;

 private:
  void rule_out_dead_ends(const Level& level, Solution& witness, std::span<double> weights);
  [[nodiscard]] std::shared_ptr<Solution> witness_for(const std::shared_ptr<Solution>& witness,
                                                      std::size_t value) const;

  Draws& draws_;
  std::optional<Search> search_;
  const Deadline& deadline_;
  Buffer<double> weights_, proposal_, ratios_;
  std::vector<Observation> changes_;
  std::vector<std::size_t> changes_end_;  // for each value of the node in hand
};

}  // namespace reckon
