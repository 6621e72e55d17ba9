// The fitted centre. Each node has a strength from one normal law, the odds of a pair are about the
// ratio of their exponentials (Bradley and Terry 1952), and the pair's own chance is drawn from a
// Beta law with that mean. The normal's variance and the Beta's weight are fitted too.
#pragma once

#include <cmath>
#include <optional>

#include "rank/algebra.hpp"

namespace reckon {

inline double logistic(double log_odds) { return 1 / (1 + std::exp(-log_odds)); }

/// The posterior of the strengths, as the normal that fits it best (Opper and Archambeau 2009).
class Strengths {
 public:
  /// wins[a][b] is how often a beat b. A pair's prior is as heavy as 2 * `prior` comparisons.
  Strengths(const Square& wins, std::optional<double> prior);

  [[nodiscard]] std::span<const double> means() const { return means_; }
  [[nodiscard]] double prior() const { return weight_ / 2; }
  /// The share of a strength's variance that its results have not taken away.
  [[nodiscard]] double share_from_prior(int node) const {
    return 1 / (diagonal_[node] * variance_);
  }

  struct Centre {
    double mean, variance;
  };
  /// Of the chance that the strengths give a against b, from each one's own variance.
  [[nodiscard]] Centre centre(int a, int b) const;
  /// The inverse of their covariance.
  [[nodiscard]] Square precision() const;

 private:
  struct Meeting {
    int a, b;
    double count, share;  // a's, of the wins
    double residual = 0, information = 0;
  };

  void linearise();
  [[nodiscard]] std::vector<double> newton_step() const;
  double improve_means();
  double improve_variance();
  void fit_weight();

  std::vector<Meeting> meetings_;
  std::vector<double> means_, diagonal_;
  double variance_ = 1, weight_;
};

}  // namespace reckon
