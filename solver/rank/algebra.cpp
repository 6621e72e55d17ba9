#include "rank/algebra.hpp"

#include <algorithm>
#include <cassert>
#include <future>
#include <thread>

#include <Eigen/LU>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

using Rows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

constexpr int block_size = 64;        // the speed of a product against the time between checks
constexpr int always_finished = 400;  // rows; they take some hundredths of a second

Eigen::Map<const Rows> view(const Square& matrix) {
  return {matrix[0], matrix.size(), matrix.size()};
}
Eigen::Map<Rows> view(Square& matrix) { return {matrix[0], matrix.size(), matrix.size()}; }

// Calls `work` with the start and the length of each block.
template <class Work>
void in_blocks(int size, const Deadline& deadline, Work work) {
  for (int first = 0; first < size; first += block_size) {
    if (size > always_finished) deadline.check();
    work(first, std::min(block_size, size - first));
  }
}

// Eigen's factorisation heeds no deadline, so a large one has a thread that can be left to it.
Eigen::PartialPivLU<Rows> lu_of(Square matrix, const Deadline& deadline) {
  const auto factorise = [](Square given) { return Eigen::PartialPivLU<Rows>(view(given)); };
  if (matrix.size() <= always_finished) return factorise(std::move(matrix));
  deadline.check();
  std::packaged_task<Eigen::PartialPivLU<Rows>(Square)> task(factorise);
  auto factors = task.get_future();
  std::thread(std::move(task), std::move(matrix)).detach();
  while (factors.wait_for(std::chrono::milliseconds(10)) != std::future_status::ready)
    deadline.check();
  return factors.get();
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

// Elimination with no subtraction (Grassmann, Taksar and Heyman 1985).
std::vector<double> law_by_elimination(const Square& beats, const Deadline& deadline) {
  constexpr double least_chance = least_resolved * 1e-15;  // so that no node keeps the fan for ever
  const int n = beats.size();
  Rows flows = view(beats).cwiseMax(least_chance);
  for (int k = n - 1; k > 0; --k) {
    if (n > always_finished) deadline.check();
    flows.row(k).head(k) /= flows.col(k).head(k).sum();
    for (int i = 0; i < k; ++i) flows.row(i).head(k) += flows(i, k) * flows.row(k).head(k);
  }
  std::vector<double> result(n, 1);
  Eigen::Map<Eigen::VectorXd> law(result.data(), n);
  for (int k = 1; k < n; ++k) law[k] = flows.row(k).head(k).dot(law.head(k));
  law /= law.sum();
  return result;
}

}  // namespace

Square inverse_of(Square matrix, const Deadline& deadline) {
  const int n = matrix.size();
  const auto factors = lu_of(std::move(matrix), deadline);
  Square inverse(n);
  in_blocks(n, deadline, [&](int first, int count) {
    const Rows columns = Rows::Identity(n, n).middleCols(first, count);
    view(inverse).middleCols(first, count) = Rows(factors.solve(columns));
  });
  return inverse;
}

Square transpose_of(const Square& matrix) {
  Square transpose(matrix.size());
  view(transpose) = view(matrix).transpose();
  return transpose;
}

Square fundamental_matrix(const Square& beats, const Deadline& deadline) {
  return inverse_of(balance_of(beats), deadline);
}

// Gauss-Seidel on the balance of flows, which has no subtraction either. It needs a few dozen
// sweeps, unless some node never loses or the fan goes round in a circle.
std::vector<double> stationary_law(const Square& beats, const Deadline& deadline,
                                   std::span<const double> guess) {
  constexpr int most_sweeps = 60;      // past these, elimination is the quicker way
  constexpr double converged = 1e-12;  // digits against sweeps
  const int n = beats.size();
  std::vector<double> result(guess.begin(), guess.end());
  result.resize(n, 1);
  Eigen::Map<Eigen::VectorXd> law(result.data(), n);
  Eigen::RowVectorXd losses = Eigen::RowVectorXd::Zero(n);
  for (int i = 0; i < n; ++i) losses += view(beats).row(i);
  for (int sweep = 0; sweep < most_sweeps && losses.minCoeff() > least_resolved; ++sweep) {
    bool has_moved = false;
    for (int i = 0; i < n; ++i) {
      const double next = dot(result, beats[i]) / losses[i];
      has_moved = has_moved || std::abs(next - law[i]) > converged * next;
      law[i] = next;
    }
    const double total = law.sum();
    if (!std::isnormal(total)) break;
    law /= total;
    if (!has_moved) return result;
  }
  return law_by_elimination(beats, deadline);
}

void multiply(const Square& matrix, const double* vector, double* out) {
  assert(out != vector);
  Eigen::Map<Eigen::VectorXd>(out, matrix.size()).noalias() =
      view(matrix).lazyProduct(Eigen::Map<const Eigen::VectorXd>(vector, matrix.size()));
}

Square multiply(const Square& left, const Square& right, const Deadline& deadline) {
  Square product(left.size());
  in_blocks(left.size(), deadline, [&](int first, int count) {
    view(product).middleRows(first, count).noalias() =
        view(left).middleRows(first, count) * view(right);
  });
  return product;
}

}  // namespace reckon
