// Runs chains side by side in rounds, and asks after each whether that is enough. A chain has its
// own random stream and rounds are counted in steps, so no digit depends on the threads.
#pragma once

#include "sampling/output_analysis.hpp"
#include "system/deadline.hpp"

namespace reckon {

/// What one group of chains is to do in a round.
struct Round {
  int group = 0, worker = 0;
  int first_chain = 0, chains = 0;
  std::span<const std::uint64_t> segments;  ///< The steps of each.
  bool observed = true;                     ///< Not in a burn-in.
};

/// And what it did.
struct Stretch {
  std::vector<Segment> segments;
  std::vector<double> products;
  std::vector<std::vector<std::uint32_t>> paths;  ///< For each chain, if they are wanted.
  double moves = 0, cost = 0;
  std::optional<Stop> ended;  ///< Why it fell short.

  auto fields() { return std::tie(segments, products, paths, moves, cost, ended); }
};

class Chains {
 public:
  virtual ~Chains() = default;
  virtual Stretch advance(const Round& round) = 0;
  /// Sees each stretch in turn, on one thread at a time.
  virtual void merged(int /*first_chain*/, const Stretch& /*stretch*/) {}
  /// Sets the ratios, which may have grown in number.
  virtual void describe(ChainOutput& output) const = 0;
};

struct EnsembleResult {
  Analysis analysis;
  std::uint64_t steps = 0;
  double moves = 0, cost = 0;
  Stop stop = Stop::steps;
};

struct EnsemblePlan {
  int chains = 1, group_size = 1, threads = 1;
  std::uint64_t first_batch = 1;
  std::uint64_t burn_in = 0, steps = UINT64_MAX;
  double cost = infinity;  ///< The step that reaches it is the last.
  double dearest_step = 1;
  /// Asked about each analysis. Without it, there is only the last.
  std::function<bool(const EnsembleResult&)> is_enough{};
  AnalysisOptions analysis{};
  Deadline deadline{};
};

EnsembleResult run_ensemble(Chains& chains, const EnsemblePlan& plan);

}  // namespace reckon
