#pragma once

#include "rank/algebra.hpp"

namespace reckon {

/// The stationary law and its derivatives, kept up to date as the pairs' probabilities change.
/// The derivative of node k's importance by beats[i][j] is
/// (law[i] + law[j]) / (n - 1) * (influence(k)[i] - influence(k)[j]).
/// That solves Li, Xu, Peng and Chen's equation 3 for all pairs from one inverse.
class Sensitivity {
 public:
  /// Throws Expired.
  explicit Sensitivity(Square beats, const Deadline& deadline = {});

  /// Sets the probability that a beats b, by a rank-one update.
  void set(int a, int b, double probability);

  [[nodiscard]] int size() const { return beats_.size(); }
  [[nodiscard]] std::span<const double> law() const { return law_; }
  /// Column k of the fundamental matrix.
  [[nodiscard]] const double* influence(int k) const { return columns_[k]; }
  [[nodiscard]] const Square& influences() const { return columns_; }

  /// The matrix L for which a difference or sum g of influences has the variance g'Lg.
  void fill_laplacian(const Square& variances, Square& laplacian) const;

 private:
  void refresh(const Deadline& deadline);

  Square beats_, columns_;
  std::vector<double> law_, sum_;
  int updates_ = 0;
};

}  // namespace reckon
