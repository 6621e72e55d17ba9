#pragma once

#include "importance/draws.hpp"
#include "importance/sample_mean.hpp"

namespace reckon {

/// Message passing can be sure of something false. No value that may have weight gets less than
/// this share of the likeliest one's probability: a few wasted samples against huge weights.
inline constexpr double probability_floor = 0.01;

/// Each sample at a node draws a value from the proposal, independently. An arc's weight is its
/// factors over its probability, times its share of the node's samples (Gogate and Dechter 2010,
/// Definitions 5 and 6).
class ImportanceSelector final : public Selector {
 public:
  ImportanceSelector(Draws& draws, const Deadline& deadline) : draws_(draws), deadline_(deadline) {}

  void start(Population& roots, std::size_t count) override;
  void select(const Level& level, const Population& nodes, Arcs& arcs) override;

 private:
  Draws& draws_;
  const Deadline& deadline_;
  Buffer<double> weights_, proposal_, ratios_;
};

}  // namespace reckon
