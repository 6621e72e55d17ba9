#include "rank/algebra.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include <Eigen/LU>

namespace reckon {
namespace {

using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr int block_size = 64;        // the speed of a product against the time between checks
constexpr int always_finished = 400;  // rows; they take some hundredths of a second

Eigen::Map<const Rows> view(const Square& matrix) {
  return {matrix[0], matrix.size(), matrix.size()};
}
Eigen::Map<Rows> view(Square& matrix) { return {matrix[0], matrix.size(), matrix.size()}; }

// Calls `work` with the start and the length of each block from `first` on.
template <class Work>
void in_blocks(int first, int size, const Deadline& deadline, Work work) {
  for (; first < size; first += block_size) {
    if (size > always_finished) deadline.check();
    work(first, std::min(block_size, size - first));
  }
}

// The transpose of I - P + 1u'.
Square balance_of(const Square& beats) {
  const double n = beats.size();
  Square system(beats.size());
  view(system) = view(beats) / (1 - n);
  view(system).diagonal() = view(beats).colwise().sum() / (n - 1);
  view(system).array() += 1 / n;
  return system;
}

}  // namespace

LuFactors::LuFactors(Square matrix, const Deadline& deadline)
    : factors_(std::move(matrix)), rows_(factors_.size()) {
  std::iota(rows_.begin(), rows_.end(), 0);
  const int n = factors_.size();
  auto all = view(factors_);
  in_blocks(0, n, deadline, [&](int first, int count) {
    eliminate(first, count);
    const int end = first + count;
    auto right = all.block(first, end, count, n - end);
    all.block(first, first, count, count).triangularView<Eigen::UnitLower>().solveInPlace(right);
    all.bottomRightCorner(n - end, n - end).noalias() -=
        all.block(end, first, n - end, count) * right;
  });
}

void LuFactors::eliminate(int first, int count) {
  const int n = factors_.size();
  for (int k = first; k < first + count; ++k) {
    int pivot = k;
    for (int i = k + 1; i < n; ++i) {
      if (std::abs(factors_[i][k]) > std::abs(factors_[pivot][k])) pivot = i;
    }
    if (pivot != k) std::swap_ranges(factors_[k], factors_[k] + n, factors_[pivot]);
    std::swap(rows_[k], rows_[pivot]);
    for (int i = k + 1; i < n && factors_[k][k] != 0; ++i) {
      const double factor = factors_[i][k] /= factors_[k][k];
      for (int j = k + 1; j < first + count; ++j) factors_[i][j] -= factor * factors_[k][j];
    }
  }
}

Square LuFactors::inverse(const Deadline& deadline) const {
  const int n = factors_.size();
  Square result(n);
  // The columns are taken in the pivots' order, so that each starts with zeros to pass over.
  in_blocks(0, n, deadline, [&](int first, int count) {
    Rows part = Rows::Zero(n, count);
    part.middleRows(first, count).setIdentity();
    auto lower = part.block(first, 0, n - first, count);
    view(factors_)
        .bottomRightCorner(n - first, n - first)
        .triangularView<Eigen::UnitLower>()
        .solveInPlace(lower);
    view(factors_).triangularView<Eigen::Upper>().solveInPlace(part);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < count; ++j) result[i][rows_[first + j]] = part(i, j);
    }
  });
  return result;
}

void LuFactors::solve(std::span<double> vector) const {
  const int n = factors_.size();
  const std::vector<double> given(vector.begin(), vector.end());
  for (int i = 0; i < n; ++i)
    vector[i] =
        given[rows_[i]] - std::transform_reduce(factors_[i], factors_[i] + i, vector.data(), 0.0);
  substitute_back(vector);
}

// Such a matrix needs no pivots, so it is U' inverse(D) U, with D the diagonal of U.
void LuFactors::correlate(std::span<double> normals) const {
  assert(std::ranges::is_sorted(rows_));
  for (int i = 0; i < factors_.size(); ++i) normals[i] *= std::sqrt(factors_[i][i]);
  substitute_back(normals);
}

void LuFactors::substitute_back(std::span<double> vector) const {
  for (int n = factors_.size(), i = n - 1; i >= 0; --i) {
    const double* row = factors_[i];
    vector[i] =
        (vector[i] - std::transform_reduce(row + i + 1, row + n, vector.data() + i + 1, 0.0)) /
        row[i];
  }
}

Square fundamental_matrix(const Square& beats, const Deadline& deadline) {
  Square matrix = balance_of(beats);
  if (matrix.size() > always_finished)
    return LuFactors(std::move(matrix), deadline).inverse(deadline);
  // Rounding breaks the ties of a seeded run, so another way here would change published digits.
  const Eigen::MatrixXd inverse = Eigen::PartialPivLU<Eigen::MatrixXd>(view(matrix)).inverse();
  view(matrix) = inverse;
  return matrix;
}

// Gauss-Seidel on the balance of flows needs a few dozen sweeps, unless groups of nodes hardly ever
// lose to one another.
std::vector<double> stationary_law(const Square& beats, const Deadline& deadline) {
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
  law.setConstant(1.0 / n);
  LuFactors(balance_of(beats), deadline).solve(result);
  law = law.cwiseMax(0);
  return result;
}

// Elimination with no subtraction (Grassmann, Taksar and Heyman 1985).
std::vector<double> fine_stationary_law(const Square& beats, const Deadline& deadline) {
  constexpr double least_chance = least_resolved * 1e-15;  // so that no node keeps the fan for ever
  const int n = beats.size();
  Rows flows = view(beats).cwiseMax(least_chance);
  in_blocks(1, n, deadline, [&](int first, int count) {
    for (int k = n - first; k > n - first - count; --k) {
      flows.row(k).head(k) /= flows.col(k).head(k).sum();
      for (int i = 0; i < k; ++i) flows.row(i).head(k) += flows(i, k) * flows.row(k).head(k);
    }
  });
  std::vector<double> result(n, 1);
  Eigen::Map<Eigen::VectorXd> law(result.data(), n);
  for (int k = 1; k < n; ++k) law[k] = flows.row(k).head(k).dot(law.head(k));
  law /= law.sum();
  return result;
}

void multiply(const Square& matrix, const double* vector, double* out) {
  assert(out != vector);
  Eigen::Map<Eigen::VectorXd>(out, matrix.size()).noalias() =
      view(matrix).lazyProduct(Eigen::Map<const Eigen::VectorXd>(vector, matrix.size()));
}

Square multiply(const Square& left, const Square& right, const Deadline& deadline) {
  Square product(left.size());
  in_blocks(0, left.size(), deadline, [&](int first, int count) {
    view(product).middleRows(first, count).noalias() =
        view(left).middleRows(first, count) * view(right);
  });
  return product;
}

}  // namespace reckon
