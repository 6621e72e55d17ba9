#pragma once

#include "core/random.hpp"
#include "model/conditionals.hpp"
#include "system/buffer.hpp"

namespace reckon {

/// A group of Gibbs samplers (Geman and Geman 1984) side by side in vector lanes. They keep the law
/// base^(1 - beta) * softened^beta, where the base is a product over the variables.
class GibbsChains {
 public:
  static constexpr int count = 32;
  template <class Value>
  using ByChain = std::array<Value, count>;

  /// `log_base` has an entry for each value of each variable, and must outlive this. The chains
  /// start as independent draws from it. If it is empty, every value counts 1.
  GibbsChains(const Conditionals& model, std::span<const double> log_base, Random& random);

  void sweep(double beta, Random& random);
  /// Sweeps leave this chain's variable as it is, until `release`.
  void hold(int chain, int variable);
  void release() { held_.clear(); }
  /// Each chain becomes a copy of its parent.
  void inherit(const ByChain<int>& parents);

  [[nodiscard]] std::span<const int, count> values_of(std::size_t variable) const {
    return std::span<const int, count>(values_.data() + variable * count, count);
  }
  [[nodiscard]] std::vector<int> assignment(int chain) const;
  /// The logarithm of each chain's softened weight over its base.
  [[nodiscard]] const ByChain<double>& log_ratios() const { return log_ratios_; }

 private:
  [[nodiscard]] double log_ratio(std::span<const int> values) const;

  const Conditionals& model_;
  std::span<const double> log_base_;
  Buffer<int> values_;               // by variable, then chain
  std::vector<std::uint32_t> held_;  // empty, or for each variable a bit for each chain
  Buffer<double> scratch_;
  ByChain<double> log_ratios_{};
};

}  // namespace reckon
