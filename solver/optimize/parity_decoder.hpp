// Local moves cannot find an assignment that many parity checks like, since nothing near it is
// heavy. But the log weight of binary variables is a sum of parities with coefficients, and
// Gaussian elimination satisfies the strongest independent ones at once. This is ordered-statistics
// decoding (Fossorier and Lin 1995), with the order drawn at random.
#pragma once

#include <boost/dynamic_bitset.hpp>

#include "core/random.hpp"
#include "model/factor_graph.hpp"

namespace reckon {

class ParityDecoder {
 public:
  /// Nothing unless parities of three or more variables matter, and fit the memory.
  static std::optional<ParityDecoder> for_graph(const FactorGraph& graph, double bytes);

  /// An assignment that satisfies the hard parities, if they allow one, and then the heaviest that
  /// differ from it in one of the chosen parities. `noise` blurs the order, in log strength.
  /// Variables of more than two values keep those of `start`.
  [[nodiscard]] std::vector<std::vector<int>> decode(std::span<const int> start, double noise,
                                                     Random& random,
                                                     const Deadline& deadline) const;
  /// In the units of a plan's.
  [[nodiscard]] double work_per_decoding() const;

 private:
  struct Parity {
    std::vector<int> variables;
    bool is_odd;
    double strength;  // what breaking it loses, in log weight; infinity if it is hard
  };
  // A bit for each parity, which is set if it is broken or flipped; then one for each variable.
  using Bits = boost::dynamic_bitset<std::uint64_t>;

  [[nodiscard]] double loss_of(const Bits& move, const Bits& state) const;

  std::vector<Parity> parities_;
  std::vector<Bits> flips_;  // of each variable that is in one
};

}  // namespace reckon
