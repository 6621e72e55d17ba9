#pragma once

#include <cassert>

#include "core/random.hpp"
#include "rank/strengths.hpp"
#include "reckon/rank.hpp"

namespace reckon {

/// A Beta posterior for each pair (Li, Xu, Peng and Chen, section III-A, where the prior is 1).
/// After `fit_centres` it is the Beta with the mean and variance that the strengths leave the pair.
class Beliefs {
 public:
  Beliefs(int nodes, double prior, bool halves_draws = false)
      : wins_(nodes), prior_(prior), halves_draws_(halves_draws) {}

  void add(Outcome outcome);
  /// Centres each pair's prior on a fit to the outcomes so far.
  void fit_centres(bool fits_prior, const Deadline& deadline);

  [[nodiscard]] int size() const { return wins_.size(); }
  [[nodiscard]] double prior() const { return prior_; }
  [[nodiscard]] const std::optional<Strengths>& strengths() const { return strengths_; }
  /// Less the draws that were dropped.
  [[nodiscard]] double comparisons(int a, int b) const { return wins_[a][b] + wins_[b][a]; }
  [[nodiscard]] double dropped(int a, int b) const { return dropped_ ? (*dropped_)[a][b] : 0; }

  /// That a beats b. With no prior and no result, a half.
  [[nodiscard]] double mean(int a, int b) const {
    const double total = weight(a, b);
    return total > 0 ? (wins_[a][b] + (imagined_ ? (*imagined_)[a][b] : prior_)) / total : 0.5;
  }
  /// With `more` further comparisons that leave the mean as it is (their equation 6 has one).
  [[nodiscard]] double variance(int a, int b, double more = 0) const {
    return mean(a, b) * mean(b, a) / (weight(a, b) + 1 + more);
  }
  /// What one such comparison takes off the variance. Draws that were dropped teach nothing, but
  /// count here, or a pair that always draws would be chosen for ever.
  [[nodiscard]] double gain(int a, int b) const {
    const double draws = dropped(a, b);
    const double plain = variance(a, b, draws) / (weight(a, b) + draws + 2);
    return draws == 0 ? plain : plain * (comparisons(a, b) + 1) / (comparisons(a, b) + draws + 1);
  }
  /// The variance that would be left if the strengths were known.
  [[nodiscard]] double own_variance(int a, int b) const;
  /// The derivative of the pair's chance by the strength of a. It is 0 with an even centre.
  [[nodiscard]] double slope(int a, int b) const;
  /// Without a prior, each of a pair must have won.
  [[nodiscard]] bool is_proper() const;

  [[nodiscard]] Square means() const;
  /// With fitted centres, given these strengths; otherwise there are none.
  void draw(std::span<const double> strengths, Random& random, Square& beats) const;

 private:
  [[nodiscard]] double weight(int a, int b) const {
    return comparisons(a, b) + (imagined_ ? (*imagined_)[a][b] + (*imagined_)[b][a] : 2 * prior_);
  }
  [[nodiscard]] double share_from_prior(int a, int b) const {
    return 2 * prior_ / (2 * prior_ + comparisons(a, b));
  }

  Square wins_;
  double prior_;
  bool halves_draws_;
  std::optional<Square> dropped_;
  std::optional<Strengths> strengths_;
  std::optional<Square> imagined_;  // the wins that stand for a fitted prior
};

/// The even prior's, whatever the centre. Throws UsageError.
Beliefs beliefs_from(const Results& results, double prior, bool halves_draws);

}  // namespace reckon
