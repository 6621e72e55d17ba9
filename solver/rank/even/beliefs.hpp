#pragma once

#include "core/random.hpp"
#include "rank/algebra.hpp"
#include "rank/meetings.hpp"

namespace reckon {

/// The even centre: a Beta posterior for each pair (Li, Xu, Peng and Chen, section III-A, where the
/// prior is 1).
class Beliefs {
 public:
  Beliefs(const Meetings& meetings, double prior);

  /// Replaces that pair's results.
  void set(const Meeting& meeting);

  [[nodiscard]] int size() const { return wins_.size(); }
  /// Less the draws that were dropped.
  [[nodiscard]] double comparisons(int a, int b) const { return wins_[a][b] + wins_[b][a]; }
  [[nodiscard]] double dropped(int a, int b) const { return dropped_ ? (*dropped_)[a][b] : 0; }

  /// That a beats b. With no prior and no result, a half.
  [[nodiscard]] double mean(int a, int b) const {
    const double total = weight(a, b);
    return total > 0 ? (wins_[a][b] + prior_) / total : 0.5;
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
  /// Without a prior, each of a pair must have won.
  [[nodiscard]] bool is_proper() const;

  [[nodiscard]] Square means() const;
  [[nodiscard]] Square draw(Random& random) const;

 private:
  [[nodiscard]] double weight(int a, int b) const { return comparisons(a, b) + 2 * prior_; }

  Square wins_;
  double prior_;
  std::optional<Square> dropped_;
};

}  // namespace reckon
