// The only part that includes Eigen, which is slow to compile. Past the deadline, work on a large
// matrix throws Expired; on a small one it is finished.
#pragma once

#include <span>
#include <vector>

#include "system/deadline.hpp"

namespace reckon {

/// Row after row.
class Square {
 public:
  explicit Square(int size, double value = 0)
      : size_(size), entries_(static_cast<std::size_t>(size) * size, value) {}

  [[nodiscard]] int size() const { return size_; }
  double* operator[](int row) { return &entries_[static_cast<std::size_t>(row) * size_]; }
  const double* operator[](int row) const {
    return &entries_[static_cast<std::size_t>(row) * size_];
  }

 private:
  int size_;
  std::vector<double> entries_;
};

Square inverse_of(Square matrix, const Deadline& deadline);
Square transpose_of(const Square& matrix);

/// With beats[i][j] the probability that i beats j, and 0 on the diagonal: the transpose of F, the
/// inverse of I - P + 1u' for uniform u. P is the chain of Li, Xu, Peng and Chen's Remark 3, and
/// its stationary law is u'F.
Square fundamental_matrix(const Square& beats, const Deadline& deadline = {});

/// The stationary law alone (Li, Xu, Peng and Chen, equation 1), for any rates beats[i][j] of
/// moving from j to i. Each entry keeps its digits down to `least_resolved`. A good `guess` saves
/// time.
std::vector<double> stationary_law(const Square& beats, const Deadline& deadline = {},
                                   std::span<const double> guess = {});
constexpr double least_resolved = 1e-130;

/// out = matrix * vector.
void multiply(const Square& matrix, const double* vector, double* out);
Square multiply(const Square& left, const Square& right, const Deadline& deadline);

}  // namespace reckon
