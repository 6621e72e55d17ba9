// The model of the fitted centre. Each node has a strength from one normal law, whose standard
// deviation is the *spread*. A pair's odds are about the ratio of the exponentials of its strengths
// (Bradley and Terry 1952), and its own chance is drawn from a Beta law with that mean.
//
// The Beta's shapes are A (1 + odds) / 2 and A (1 + 1 / odds) / 2, for a *prior* A. That is Beta(A,
// A) at even odds, and at any odds the pair's own log odds have a variance of about 2 / A. With a
// fixed sum of shapes, the smaller one would vanish at long odds, and an outsider's chance with it.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

namespace reckon {

struct Shapes {
  double first, second;

  /// `odds` are those of the first side.
  Shapes(double odds, double prior)
      : first(prior / 2 * (1 + odds)), second(prior / 2 * (1 + 1 / odds)) {}
  /// The comparisons that the prior is worth.
  [[nodiscard]] double weight() const { return first + second; }
};

/// Both sides' chances, so that the smaller one keeps its digits.
struct Chances {
  double first, second;

  explicit Chances(double log_odds)
      : first(std::exp(std::clamp(log_odds, -300.0, 300.0))), second(1 / (1 + first)) {
    first *= second;
  }
  /// The variance of one result, and the derivative of the first by the log odds.
  [[nodiscard]] double slope() const { return first * second; }
};

inline double logistic(double log_odds) { return Chances(log_odds).first; }

/// The mean chance under normal log odds is about that of their mean times this (MacKay 1992).
inline double flattening_by(double variance) {
  return 1 / std::sqrt(1 + std::numbers::pi / 8 * variance);
}

/// The strengths, and the prior's two parameters.
struct Parameters {
  std::vector<double> strengths;
  double spread = 1;
  double prior = 1;

  /// Of a pair's own log odds, before it has met.
  [[nodiscard]] double own_variance() const { return 2 / prior; }
};

/// Beyond these, chances would pass the range of a double.
constexpr double most_spread = 20;
constexpr double most_strength = 140;
/// With a weaker one, nearly every pair would have a side that never loses.
constexpr double least_fitted_prior = 0.25;

/// Results with no upset would raise the spread without end. This is 520 Elo points.
constexpr double wide_spread = 3;

/// The density of the spread's logarithm, less a constant: a half-Cauchy law (Gelman 2006), with a
/// normal tail past a wide spread.
inline double log_density_of_spread(double spread) {
  return std::log(spread / (1 + spread * spread)) - std::pow(spread / wide_spread, 2) / 2;
}

/// The density of the prior's logarithm, less a constant. The standard deviation of an even pair's
/// own log odds has a half-Cauchy law, which lets it be as near 0 as the results like, with an
/// exponential tail.
inline double log_density_of_prior(double prior) {
  constexpr double usual_deviation = 0.15;
  constexpr double tail = 0.8;
  const double deviation = std::sqrt(2 / prior * (1 + 1 / prior));
  const double jacobian = (1 + 2 / prior) / prior / deviation;
  return std::log(jacobian / (1 + std::pow(deviation / usual_deviation, 2))) - deviation / tail;
}

/// The probability of some pairs' results, with each pair's own chance integrated out: a product of
/// beta-binomial laws, less their binomial coefficients.
class ResultsLikelihood {
 public:
  /// For a pair whose strengths have the exponentials x and y.
  void add(double wins, double losses, double x, double y, double prior) {
    if (wins + losses == 1 && wins * losses == 0) {
      multiply((wins == 1 ? x : y) / (x + y));
    } else {
      const Shapes shapes(x / y, prior);
      add(wins, losses, shapes.first, shapes.second);
    }
  }
  /// For a pair whose chance has the law Beta(first, second).
  void add(double wins, double losses, double first, double second) {
    const ResultsLikelihood pair = of_pair(wins, losses, first, second);
    log_ += pair.log_;
    multiply(pair.product_);
  }

  [[nodiscard]] double log() const { return log_ + std::log(product_); }

 private:
  // By value, so that the caller's product can stay in a register.
  static ResultsLikelihood of_pair(double wins, double losses, double first, double second);

  // A logarithm for each game would be most of the cost.
  void multiply(double chance) {
    constexpr double least_product = 1e-150;
    product_ *= chance;
    if (product_ < least_product) log_ += std::log(std::exchange(product_, 1));
  }

  double product_ = 1, log_ = 0;
};

}  // namespace reckon
