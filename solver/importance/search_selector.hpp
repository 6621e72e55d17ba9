#pragma once

#include "importance/draws.hpp"
#include "importance/sample_mean.hpp"
#include "proposal/sample_search.hpp"

namespace reckon {

/// ImportanceSelector for a model with zeros. The proposal is restricted to the values that lead to
/// a solution, and the weights divide by that backtrack-free distribution. The solver is quick only
/// along one sample, so they are all drawn first, one by one, and then sorted into arcs.
class SearchSelector final : public Selector {
 public:
  SearchSelector(const SampleSpace& space, SampleSearch& search, Draws& draws,
                 const Deadline& deadline);

  /// Beside the sample mean's.
  static double bytes_per_sample(const SampleSpace& space);

  void start(Population& roots, std::size_t count) override;
  void select(const Level& level, const Population& nodes, Arcs& arcs) override;

 private:
  struct Choice {
    int value;
    double probability;
  };
  void draw_sample(std::size_t sample);
  Choice draw_value(const Level& level, const Word* key);

  const SampleSpace& space_;
  SampleSearch& search_;
  Draws& draws_;
  const Deadline& deadline_;
  std::size_t count_ = 0;
  Buffer<Index> values_;  // for each level, those of all samples
  Buffer<double> probabilities_;
  std::vector<Word> keys_;  // of the sample in hand, as it enters each level
  std::vector<double> row_;
  Buffer<double> weights_, ratios_;
};

}  // namespace reckon
