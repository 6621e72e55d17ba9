// The only part that includes Eigen, which is slow to compile.
#pragma once

#include <span>
#include <vector>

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

/// With beats[i][j] the probability that i beats j, and 0 on the diagonal: the transpose of F, the
/// inverse of I - P + 1u' for uniform u. P is the chain of Li, Xu, Peng and Chen's Remark 3, and
/// its stationary law is u'F.
Square fundamental_matrix(const Square& beats);

/// The stationary law alone (Li, Xu, Peng and Chen, equation 1).
std::vector<double> stationary_law(const Square& beats);

/// out = matrix * vector.
void multiply(const Square& matrix, const double* vector, double* out);

}  // namespace reckon
