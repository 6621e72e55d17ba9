#include "rank/fitted/prior.hpp"

#include <algorithm>

namespace reckon {
namespace {

// The logarithm of x (x + 1) ... (x + count - 1), by Stirling's series. A difference of two log
// gammas would lose its digits where x is far above the count.
double log_rising(double x, double count) {
  constexpr double least_for_series = 8;  // its error is then below 3e-8
  if (count == 0) return 0;
  double shifts = 1;
  while (x < least_for_series) {
    shifts *= x / (x + count);
    ++x;
  }
  const auto remainder = [](double inverse) {
    return inverse * (1.0 / 12 - inverse * inverse / 360);
  };
  const double end = x + count;
  return (x - 0.5) * std::log1p(count / x) + count * (std::log(end) - 1) + remainder(1 / end) -
         remainder(1 / x) + (shifts == 1 ? 0 : std::log(shifts));
}

}  // namespace

ResultsLikelihood ResultsLikelihood::of_pair(double wins, double losses, double first,
                                             double second) {
  constexpr double few_games = 24;      // that many divisions cost as much as the logarithms
  constexpr double most_counted = 1e9;  // more would round away the differences between fits
  const double games = wins + losses;
  ResultsLikelihood pair;
  if (games <= few_games && static_cast<int>(wins) + static_cast<int>(losses) == games) {
    for (int k = 0; k < wins; ++k) pair.multiply((first + k) / (first + second + k));
    for (int k = 0; k < losses; ++k) pair.multiply((second + k) / (first + second + wins + k));
    return pair;
  }
  const double scale = std::min(most_counted / games, 1.0);
  pair.log_ = log_rising(first, scale * wins) + log_rising(second, scale * losses) -
              log_rising(first + second, scale * games);
  return pair;
}

}  // namespace reckon
