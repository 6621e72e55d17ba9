#pragma once

#include <cassert>

#include "core/random.hpp"
#include "rank/algebra.hpp"
#include "reckon/rank.hpp"

namespace reckon {

/// A Beta posterior for each pair (Li, Xu, Peng and Chen, section III-A, where the prior is 1).
class Beliefs {
 public:
  Beliefs(int nodes, double prior) : wins_(nodes), prior_(prior) {}

  void add(Outcome outcome) {
    assert(outcome.winner != outcome.loser);
    wins_[outcome.winner][outcome.loser] += outcome.weight;
  }

  [[nodiscard]] int size() const { return wins_.size(); }
  [[nodiscard]] double comparisons(int a, int b) const { return wins_[a][b] + wins_[b][a]; }
  /// That a beats b. With no prior and no result, a half.
  [[nodiscard]] double mean(int a, int b) const {
    const double total = comparisons(a, b) + 2 * prior_;
    return total > 0 ? (wins_[a][b] + prior_) / total : 0.5;
  }
  /// With `more` further comparisons that leave the mean as it is (their equation 6 has one).
  [[nodiscard]] double variance(int a, int b, double more = 0) const {
    return mean(a, b) * mean(b, a) / (comparisons(a, b) + 2 * prior_ + 1 + more);
  }
  /// What one such comparison takes off the variance.
  [[nodiscard]] double gain(int a, int b) const {
    return variance(a, b) / (comparisons(a, b) + 2 * prior_ + 2);
  }
  /// Without a prior, each of a pair must have won.
  [[nodiscard]] bool is_proper() const;

  [[nodiscard]] Square means() const;
  void draw(Random& random, Square& beats) const;

 private:
  Square wins_;
  double prior_;
};

}  // namespace reckon
