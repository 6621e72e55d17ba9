// With a cutset held at a peak's values, the exact sum over the remainder is a part of Z, and so a
// certain floor. A draw from that remainder also moves the peak by whole blocks at once.
#pragma once

#include "core/random.hpp"
#include "optimize/peaks.hpp"
#include "structure/primal_graph.hpp"

namespace reckon {

class HeldSums {
 public:
  HeldSums(const FactorGraph& graph, double bytes);

  struct Round {
    double log_floor = log_zero;
    std::vector<std::vector<int>> draws;  ///< Given the best peak's cutset.
    double work = 0;                      ///< In the units of a plan's.
  };
  /// Each round holds another cutset, of the variables that earlier rounds found least free.
  Round run(const Peaks& peaks, Random& random, const Deadline& deadline);

  /// The least that a round takes.
  [[nodiscard]] double least_work() const;

 private:
  const FactorGraph& graph_;
  PrimalGraph primal_;
  double bytes_;
  std::vector<double> losses_;  // in log Z, from holding each variable, as far as is known
};

}  // namespace reckon
