#include "rank/algebra.hpp"

#include <algorithm>
#include <cassert>
#include <future>
#include <thread>

#include <Eigen/Cholesky>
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

// Eigen's factorisations heed no deadline, so a large one has a thread that can be left to it.
template <class Factorise>
auto factorised(Square matrix, const Deadline& deadline, Factorise factorise) {
  if (matrix.size() <= always_finished) return factorise(std::move(matrix));
  deadline.check();
  std::packaged_task<decltype(factorise(matrix))(Square)> task(factorise);
  auto factors = task.get_future();
  std::thread(std::move(task), std::move(matrix)).detach();
  while (factors.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready)
    deadline.check();
  return factors.get();
}

Eigen::PartialPivLU<Rows> lu_of(Square matrix, const Deadline& deadline) {
  return factorised(std::move(matrix), deadline,
                    [](Square given) { return Eigen::PartialPivLU<Rows>(view(given)); });
}

template <class Solve>
Square inverse_by(int size, const Deadline& deadline, Solve solve) {
  Square inverse(size);
  in_blocks(0, size, deadline, [&](int first, int count) {
    view(inverse).middleCols(first, count) =
        solve(Rows::Identity(size, size).middleCols(first, count));
  });
  return inverse;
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

Precision::Precision(Square matrix, const Deadline& deadline)
    : factor_(factorised(std::move(matrix), deadline, [](Square given) {
        Eigen::Ref<Rows> in_place = view(given);
        const Eigen::LLT<Eigen::Ref<Rows>> factors(in_place);
        return given;
      })) {}

Square Precision::inverse(const Deadline& deadline) const {
  return inverse_by(factor_.size(), deadline, [&](Rows columns) {
    view(factor_).triangularView<Eigen::Lower>().solveInPlace(columns);
    view(factor_).transpose().triangularView<Eigen::Upper>().solveInPlace(columns);
    return columns;
  });
}

void Precision::correlate(std::span<double> normals) const {
  Eigen::Map<Eigen::VectorXd> vector(normals.data(), std::ssize(normals));
  view(factor_).transpose().triangularView<Eigen::Upper>().solveInPlace(vector);
}

Square fundamental_matrix(const Square& beats, const Deadline& deadline) {
  const auto factors = lu_of(balance_of(beats), deadline);
  return inverse_by(beats.size(), deadline,
                    [&](const Rows& columns) { return Rows(factors.solve(columns)); });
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
  law = lu_of(balance_of(beats), deadline).solve(Rows::Constant(n, 1, 1.0 / n));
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
