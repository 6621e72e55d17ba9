#include "rank/even/sensitivity.hpp"

#include <cassert>
#include <numeric>

namespace reckon {

Sensitivity::Sensitivity(Square beats, const Deadline& deadline)
    : beats_(std::move(beats)), columns_(0), law_(size()), sum_(size()) {
  refresh(deadline);
}

void Sensitivity::refresh(const Deadline& deadline) {
  columns_ = fundamental_matrix(beats_, deadline);
  for (int k = 0; k < size(); ++k)
    law_[k] = std::reduce(columns_[k], columns_[k] + size()) / size();
  updates_ = 0;
}

// P changes by step * (e_a + e_b)(e_a - e_b)', so Sherman and Morrison's formula (1950) applies.
void Sensitivity::set(int a, int b, double probability) {
  assert(a != b);
  const int n = size();
  const double step = (probability - beats_[a][b]) / (n - 1);
  beats_[a][b] = probability;
  beats_[b][a] = 1 - probability;
  // A fresh inverse costs about n updates, and rounding errors grow no faster than their number.
  constexpr int fewest_updates = 1000;
  constexpr int updates_per_node = 10;
  if (++updates_ >= fewest_updates + updates_per_node * n) return refresh({});
  for (int i = 0; i < n; ++i) sum_[i] = columns_[a][i] + columns_[b][i];
  const double scale = step / (1 - step * (sum_[a] - sum_[b]));
  const double both = law_[a] + law_[b];
  for (int k = 0; k < n; ++k) {
    double* column = columns_[k];
    const double factor = scale * (column[a] - column[b]);
    for (int i = 0; i < n; ++i) column[i] += factor * sum_[i];
    law_[k] += factor * both;
  }
}

void Sensitivity::fill_laplacian(const Square& variances, Square& laplacian) const {
  const int n = size();
  assert(variances.size() == n && laplacian.size() == n);
  const double scale = -1.0 / (n - 1) / (n - 1);
  for (int i = 0; i < n; ++i) {
    double* row = laplacian[i];
    const double* variance = variances[i];
    const double own = law_[i];
    for (int j = 0; j < n; ++j) row[j] = scale * variance[j] * (own + law_[j]) * (own + law_[j]);
    row[i] = 0;
    row[i] = -std::reduce(row, row + n);
  }
}

}  // namespace reckon
