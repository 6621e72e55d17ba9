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
  /// A large fit stops where it is at the deadline.
  Strengths(const Square& wins, std::optional<double> prior, const Deadline& deadline);

  [[nodiscard]] std::span<const double> means() const { return means_; }
  [[nodiscard]] double prior() const { return weight_ / 2; }
  [[nodiscard]] bool is_settled() const { return is_settled_; }
  /// Whether the results, having hardly an upset, asked for more variance than it may have.
  [[nodiscard]] bool is_at_widest() const;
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

  double settle(double tolerance, const Deadline& deadline);
  void linearise();
  [[nodiscard]] std::vector<double> newton_step() const;
  double improve_means();
  double improve_own_variances();
  double improve_variance();
  void fit_weight();

  std::vector<Meeting> meetings_;
  std::vector<double> means_, own_variances_, diagonal_;
  double variance_ = 1, weight_;
  bool is_settled_ = false;
};

}  // namespace reckon
