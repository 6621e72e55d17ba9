#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

namespace reckon {

/// For every point i at once, the sum over all points j of weight[j] * kernel(x[j] - x[i]), in
/// linear time: the weights are spread on a grid, summed there, and read back, by cubic
/// interpolation. For a kernel as smooth as the logistic function, the relative error is about
/// 1e-5.
class SmoothSums {
 public:
  explicit SmoothSums(std::span<const double> points);

  [[nodiscard]] std::vector<double> operator()(std::span<const double> weights,
                                               const std::function<double(double)>& kernel) const;

 private:
  struct Stencil {
    int first;
    std::array<double, 4> shares;
  };

  std::vector<Stencil> stencils_;
  int knots_ = 0;
};

}  // namespace reckon
