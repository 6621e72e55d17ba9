#include "sampling/quantiles.hpp"

#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>

namespace reckon {

namespace math = boost::math;

double normal_quantile(double tail) { return quantile(complement(math::normal(), tail)); }

double student_quantile(double tail, double freedom) {
  return quantile(complement(math::students_t(freedom), tail));
}

double chi_squared_quantile(double tail, double freedom) {
  return quantile(complement(math::chi_squared(freedom), tail));
}

double fisher_quantile(double tail, double above, double below) {
  return quantile(complement(math::fisher_f(above, below), tail));
}

Range wilson_interval(double share, double count, double quantile) {
  const double pull = quantile * quantile / count;
  const double centre = (share + pull / 2) / (1 + pull);
  const double half = std::sqrt(pull * (share * (1 - share) + pull / 4)) / (1 + pull);
  return {std::clamp(centre - half, 0.0, share), std::clamp(centre + half, share, 1.0)};
}

}  // namespace reckon
