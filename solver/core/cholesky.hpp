#pragma once

#include <cassert>
#include <cmath>
#include <vector>

namespace reckon {

using Matrix = std::vector<std::vector<double>>;

struct Factorisation {
  std::vector<std::size_t> independent;  ///< The rows that those before them do not explain.
  double log_determinant = 0;            ///< Of those rows and columns.
};

/// Cholesky's factorisation of a covariance matrix, passing over dependent rows. Unlike a pivoted
/// one it keeps the caller's order, so the same rows are chosen as a run goes on.
inline Factorisation cholesky(Matrix matrix) {
  // Of a row's variance: rounding taken for a dimension against a real one passed over.
  constexpr double least_unexplained = 1e-9;
  assert(matrix.empty() || matrix.back().size() == matrix.size());
  std::vector<double> variances;
  for (std::size_t i = 0; i < matrix.size(); ++i) variances.push_back(matrix[i][i]);
  Factorisation result;
  for (std::size_t k = 0; k < matrix.size(); ++k) {
    const double pivot = matrix[k][k];
    if (!(pivot > least_unexplained * std::abs(variances[k]))) continue;
    result.independent.push_back(k);
    result.log_determinant += std::log(pivot);
    for (std::size_t i = k + 1; i < matrix.size(); ++i) {
      const double factor = matrix[i][k] / pivot;
      for (std::size_t j = k + 1; j < matrix.size(); ++j) matrix[i][j] -= factor * matrix[k][j];
    }
  }
  return result;
}

}  // namespace reckon
