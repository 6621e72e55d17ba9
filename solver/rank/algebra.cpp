#include "rank/algebra.hpp"

#include <cassert>

#include <Eigen/LU>

namespace reckon {
namespace {

using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<const Rows> view(const Square& matrix) {
  return {matrix[0], matrix.size(), matrix.size()};
}

// Of the transpose of I - P + 1u'.
Eigen::PartialPivLU<Eigen::MatrixXd> factorise(const Square& beats) {
  const double n = beats.size();
  Eigen::MatrixXd system = view(beats) / (1 - n);
  system.diagonal() = view(beats).colwise().sum() / (n - 1);
  system.array() += 1 / n;
  return Eigen::PartialPivLU<Eigen::MatrixXd>(system);
}

}  // namespace

Square fundamental_matrix(const Square& beats) {
  Square inverse(beats.size());
  const Eigen::MatrixXd result = factorise(beats).inverse();
  Eigen::Map<Rows>(inverse[0], beats.size(), beats.size()) = result;
  return inverse;
}

// Gauss-Seidel on the balance of flows needs a few dozen sweeps, unless groups of nodes hardly ever
// lose to one another.
std::vector<double> stationary_law(const Square& beats) {
  constexpr int most_sweeps = 60;        // past these, a factorisation is the quicker way
  constexpr double least_losses = 1e-3;  // a sweep divides by them, so less is unstable
  constexpr double converged = 1e-12;    // digits against sweeps
  const int n = beats.size();
  std::vector<double> result(n, 1.0 / n);
  Eigen::Map<Eigen::VectorXd> law(result.data(), n);
  Eigen::RowVectorXd losses = Eigen::RowVectorXd::Zero(n);
  for (int i = 0; i < n; ++i) losses += view(beats).row(i);
  for (int sweep = 0; sweep < most_sweeps && losses.minCoeff() > least_losses; ++sweep) {
    double change = 0;
    for (int i = 0; i < n; ++i) {
      const double next = view(beats).row(i).dot(law) / losses[i];
      change += std::abs(next - law[i]);
      law[i] = next;
    }
    const double total = law.sum();
    if (!(total > 0)) break;
    law /= total;
    if (change < converged * total) return result;
  }
  law = factorise(beats).solve(Eigen::VectorXd::Constant(n, 1.0 / n)).cwiseMax(0);
  return result;
}

void multiply(const Square& matrix, const double* vector, double* out) {
  assert(out != vector);
  Eigen::Map<Eigen::VectorXd>(out, matrix.size()).noalias() =
      view(matrix).lazyProduct(Eigen::Map<const Eigen::VectorXd>(vector, matrix.size()));
}

}  // namespace reckon
