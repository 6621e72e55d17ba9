#pragma once

#include "engine/pilot.hpp"
#include "logic/search/sampled_descent.hpp"

namespace reckon {

/// The engine that estimates what a search has not finished, from sampled descents.
class SearchSampler final : public Sampler {
 public:
  SearchSampler(SearchSpace& space, const Budget& budget);

  /// Improves the guesses that guide it, and then tries them.
  Findings run_trials(double share);

  [[nodiscard]] std::string name() const override { return "sampled search"; }
  [[nodiscard]] const Pilot& pilot() const override { return pilot_; }
  Findings sample(double bytes, const Progress& progress) override;

 private:
  double train(double share);
  Draw draw(std::uint64_t samples, Batch& batch);
  std::uint64_t next_seed() { return derive_seed(budget_.seed_for(Purpose::search), ++seeds_); }

  SearchSpace& space_;
  Budget budget_;
  CountGuess guess_;
  Searcher trained_;
  int workers_;
  PerWorker<Searcher> searchers_;
  double work_per_sample_ = 0;
  SampledDescent::Trust trust_{0.4, 0.1};
  Pilot pilot_;
  std::uint64_t seeds_ = 0;
};

}  // namespace reckon
