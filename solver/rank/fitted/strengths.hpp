#pragma once

#include "rank/fitted/prior.hpp"
#include "rank/meetings.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// The posterior of the strengths, as the normal that fits it best (Opper and Archambeau 2009).
/// The work is linear in the pairs that met.
class Strengths {
 public:
  /// A large fit stops where it is at the deadline.
  Strengths(const Meetings& meetings, const RankOptions& options, const Deadline& deadline);

  /// A rough and quick fit to a few more results, from this one.
  void catch_up(const Meetings& meetings, const Deadline& deadline);

  [[nodiscard]] const Parameters& means() const { return means_; }
  /// Evenly spaced quantiles of the prior's own posterior, or the one that was given.
  [[nodiscard]] std::span<const double> priors() const { return priors_; }
  [[nodiscard]] bool is_settled() const { return is_settled_; }
  /// The inverse of the covariance has these on its diagonal.
  [[nodiscard]] double precision(int node) const { return diagonal_[node]; }
  /// The share of a strength's variance that its results have not taken away.
  [[nodiscard]] double share_from_prior(int node) const {
    return 1 / (diagonal_[node] * variance());
  }

  /// A pair that has a result.
  struct Link {
    int a, b;
    double wins, losses;
    double residual = 0;
    double information = 0;  ///< The negative of the pair's entry in the inverse of the covariance.
  };
  [[nodiscard]] std::span<const Link> links() const { return links_; }

 private:
  [[nodiscard]] double variance() const { return means_.spread * means_.spread; }
  void take(const Meetings& meetings);
  double settle(double tolerance, const Deadline& deadline);
  void linearise();
  [[nodiscard]] std::vector<double> newton_step(double pull, double ridge) const;
  double improve_means();
  double improve_own_variances();
  double improve_spread();
  [[nodiscard]] std::vector<double> scores_of_priors() const;
  void fit_prior();

  std::vector<Link> links_;
  Parameters means_;
  std::vector<double> own_variances_, diagonal_, priors_;
  bool fits_prior_, is_settled_ = false;
};

}  // namespace reckon
