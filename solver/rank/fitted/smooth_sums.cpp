#include "rank/fitted/smooth_sums.hpp"

#include <algorithm>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

constexpr double knot_spacing = 0.125;

}  // namespace

SmoothSums::SmoothSums(std::span<const double> points) {
  const double lowest = std::ranges::min(points);
  stencils_.reserve(points.size());
  for (const double point : points) {
    const double place = (point - lowest) / knot_spacing;
    const auto first = static_cast<int>(place);
    const double t = place - first;  // Lagrange's weights for knots at -1, 0, 1 and 2
    stencils_.push_back({first,
                         {-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                          -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6}});
    knots_ = std::max(knots_, first + 4);
  }
}

std::vector<double> SmoothSums::operator()(std::span<const double> weights,
                                           const std::function<double(double)>& kernel) const {
  std::vector<double> masses(knots_);
  for (std::size_t i = 0; i < stencils_.size(); ++i) {
    for (int k = 0; k < 4; ++k)
      masses[stencils_[i].first + k] += weights[i] * stencils_[i].shares[k];
  }
  std::vector<double> by_offset(2 * masses.size());
  for (int k = 0; k < 2 * knots_; ++k) by_offset[k] = kernel((k - knots_) * knot_spacing);
  std::vector<double> at_knots(knots_);
  for (int k = 0; k < knots_; ++k) at_knots[k] = dot(masses, &by_offset[knots_ - k]);
  std::vector<double> sums(stencils_.size());
  for (std::size_t i = 0; i < stencils_.size(); ++i) {
    for (int k = 0; k < 4; ++k)
      sums[i] += at_knots[stencils_[i].first + k] * stencils_[i].shares[k];
  }
  return sums;
}

}  // namespace reckon
