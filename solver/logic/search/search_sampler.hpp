#pragma once

#include "engine/sampler.hpp"
#include "logic/search/sampled_descent.hpp"
#include "logic/search/search.hpp"

namespace reckon {

/// The engine that estimates what a search has not finished, from sampled descents.
class SearchSampler final : public Sampler {
 public:
  /// The search must outlive this.
  SearchSampler(Search& search, const Budget& budget);

  /// One turn, as late as can be, improves the guesses that guide it and then tries them.
  [[nodiscard]] Bid bid(const Standing& standing) const override;
  Findings advance(double work, const Standing& standing, const Progress& progress) override;
  [[nodiscard]] std::vector<std::string> doubts(const FinalBatches& drawn,
                                                const Standing& standing) const override;

  [[nodiscard]] std::string name() const override { return "sampled search"; }
  [[nodiscard]] const Pilot& pilot() const override { return pilot_; }
  [[nodiscard]] std::optional<Pace> pace() const override;
  BatchSource source(double samples, double bytes, Findings& found) override;

 private:
  double train(double work);
  Draw draw(const Deadline& until, std::uint64_t samples, Batch& batch);
  std::uint64_t next_seed() { return derive_seed(budget_.seed_for(Purpose::search), ++seeds_); }

  Search& search_;
  SearchSpace& space_;
  Budget budget_;
  std::optional<CountGuess> guess_;
  std::optional<Searcher> trained_;
  int workers_;
  PerWorker<Searcher> searchers_;
  double work_per_sample_ = 0;
  SampledDescent::Trust trust_{0.4, 0.1};
  Pilot pilot_;
  std::uint64_t seeds_ = 0;
};

}  // namespace reckon
