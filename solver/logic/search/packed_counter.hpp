#pragma once

#include "logic/search/components.hpp"
#include "logic/search/packed_kernels.hpp"

namespace reckon {

/// Counts small components as packed formulas, where a decision is far cheaper but nothing is
/// remembered. It learns how large a one can be counted in `most_steps`. For one thread at a time.
class PackedCounter {
 public:
  PackedCounter(const Formula& formula, const Incidence& incidence, std::int64_t most_steps);

  /// Nothing if it is too large, or if a double cannot hold the count.
  std::optional<Amount> count(ComponentView part);
  [[nodiscard]] std::uint64_t steps() const { return steps_; }

 private:
  // How far weights can move a product from 1, and a sum of products.
  struct Weighing {
    double log_least = 0, log_most = 0;
    bool is_whole = true, is_weighted = false;
  };

  Weighing place(ComponentView part);
  template <class Variables>
  std::optional<double> pack_and_count(ComponentView part, bool is_weighted,
                                       PackedFormula<Variables>& packed);

  const Formula& formula_;
  const Incidence& incidence_;
  std::int64_t most_steps_;
  std::vector<Weighing> weighings_;  // by variable
  std::vector<int> members_;
  // By variable: 0 outside the component, and its own bit within it.
  std::vector<WideWord> bits_;
  PackedFormula<std::uint64_t> narrow_;
  PackedFormula<WideWord> wide_;
  double largest_ = PackedFormula<WideWord>::most_variables;
  std::uint64_t steps_ = 0;
};

}  // namespace reckon
