#include "rank/variates.hpp"

#include <cassert>
#include <cmath>

namespace reckon {
namespace {

// Marsaglia and Tsang's method (2000), with their constants.
double draw_gamma(double shape, Random& random) {
  assert(shape >= 1);
  const double d = shape - 1.0 / 3;
  while (true) {
    const double x = draw_normal(random);
    const double root = 1 + x / std::sqrt(9 * d);
    if (root <= 0) continue;
    const double v = root * root * root;
    const double u = random.uniform();
    if (u < 1 - 0.0331 * x * x * x * x || std::log(u) < x * x / 2 + d * (1 - v + std::log(v)))
      return d * v;
  }
}

}  // namespace

// The polar method (Marsaglia and Bray 1964).
double draw_normal(Random& random) {
  while (true) {
    const double x = 2 * random.uniform() - 1;
    const double y = 2 * random.uniform() - 1;
    const double square = x * x + y * y;
    if (square < 1 && square > 0) return x * std::sqrt(-2 * std::log(square) / square);
  }
}

std::pair<double, double> draw_beta(double a, double b, Random& random) {
  const auto shares = [](double x, double y) { return std::pair(x / (x + y), y / (x + y)); };
  if (a == 1 && b == 1) {
    const double draw = random.uniform();
    return {draw, 1 - draw};
  }
  if (a >= 1 && b >= 1) {
    const double first = draw_gamma(a, random);
    return shares(first, draw_gamma(b, random));
  }
  // A small shape gives values that only a logarithm can hold.
  const auto log_gamma = [&](double shape) {
    const double larger = std::log(draw_gamma(shape + 1, random));
    return larger + std::log(1 - random.uniform()) / shape;
  };
  const double first = log_gamma(a);
  const double lead = first - log_gamma(b);
  return lead > 0 ? shares(1, std::exp(-lead)) : shares(std::exp(lead), 1);
}

}  // namespace reckon
