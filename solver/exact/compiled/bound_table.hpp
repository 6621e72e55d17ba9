#pragma once

#include "exact/table.hpp"

namespace reckon {

/// A caller's values as the kernels read them. Numbers stay where they are, and must outlive this.
class BoundTable {
 public:
  /// The values are those of so many `factors`, in turn. Maxima need them `in_logs`.
  BoundTable(std::span<const double> values, bool has_logs, std::size_t factors, bool in_logs);

  [[nodiscard]] const double* data() const {
    return converted_.empty() ? given_ : converted_.data();
  }
  [[nodiscard]] Scale scale(std::size_t factor) const {
    return scales_.empty() ? scale_ : scales_[factor];
  }

 private:
  const double* given_;
  Buffer<double> converted_;
  Scale scale_ = plain_logs;
  std::vector<Scale> scales_;  // by factor, where no one exponent serves them all
};

}  // namespace reckon
