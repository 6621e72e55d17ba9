#pragma once

#include "core/amount.hpp"
#include "structure/plan.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// Elimination modulo primes, with the kernels of `contract`. The primes are so small that every
/// sum of products stays below 2^53, where doubles are exact. Several are one more axis.
class ResidueSum {
 public:
  /// The graph's `logs` are whole entries. Both must outlive this.
  ResidueSum(const FactorGraph& graph, const Plan& plan);

  /// A prime may not be larger.
  [[nodiscard]] std::uint64_t largest_prime() const { return largest_prime_; }
  /// The count modulo each of these.
  [[nodiscard]] std::vector<double> residues(std::span<const double> primes,
                                             const Deadline& deadline) const;

 private:
  const FactorGraph& graph_;
  const Plan& plan_;
  Scopes scopes_;
  std::vector<int> joins_in_order_;
  std::uint64_t largest_prime_ = 0;
};

/// The largest primes up to `limit` whose product passes 2^bits. None if there are too few.
std::vector<double> primes_for(double bits, std::uint64_t limit);

/// The least number with these residues (Garner 1959).
Amount from_residues(std::span<const double> residues, std::span<const double> primes,
                     const Deadline& deadline);

}  // namespace reckon
