#pragma once

#include <tuple>

#include "model/factor_graph.hpp"

namespace reckon {

/// An assignment that no change of one variable improves.
struct Peak {
  std::vector<int> values;
  double log_weight = log_zero;
  int times_found = 0;  ///< By searches that started afresh.

  auto fields() { return std::tie(values, log_weight, times_found); }
};

/// A peak that no more searches found suggests others like it that none did (Good 1953).
inline constexpr int rare_finds = 2;

/// The heaviest distinct peaks so far, the best first. All have weight.
class Peaks {
 public:
  explicit Peaks(int variables);

  void add(Peak peak);
  [[nodiscard]] std::span<const Peak> all() const { return peaks_; }
  [[nodiscard]] bool empty() const { return peaks_.empty(); }
  [[nodiscard]] const Peak& best() const { return peaks_.front(); }
  /// The sum of their weights.
  [[nodiscard]] double log_total() const;
  /// The values that no peak has.
  [[nodiscard]] std::vector<Observation> unseen_values(std::span<const int> sizes) const;
  /// Of the best and of those that tie with it.
  [[nodiscard]] int times_best_found() const;

 private:
  std::size_t capacity_;
  std::vector<Peak> peaks_;
};

}  // namespace reckon
