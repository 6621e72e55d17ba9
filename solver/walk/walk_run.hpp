// What a walk does whatever it walks on: plan its chains, decide when to stop, and sum up.
#pragma once

#include "core/random.hpp"
#include "walk/ensemble.hpp"

namespace reckon {

enum class WalkStreams : std::uint8_t { starts, pilot, chains };

inline std::uint64_t seed_for(const WalkOptions& options, WalkStreams purpose) {
  return derive_seed(options.run.seed, static_cast<std::uint64_t>(purpose));
}

/// Whether the walk's own law is by degree, so that its steps need weights. If not, it is the
/// target.
inline bool is_reweighted(Walk walk) { return walk == Walk::srw || walk == Walk::nbrw; }

/// Throws UsageError for options out of range.
void validate(const WalkOptions& options);

/// Up to `most`, as the budget allows. A chain that is too short cannot show its correlation.
int chains_for(const WalkOptions& options, int most, std::uint64_t least_steps = 250);

/// What the chains' ratios are about.
struct Estimands {
  std::vector<std::string> features;  ///< For each joint ratio.
  /// For each separate ratio, its degree.
  std::function<int(std::size_t)> degree{};
  /// Asked with the steps so far. If true, the default precision may end the run, whatever its
  /// budget.
  std::function<bool(std::uint64_t)> is_exhausted{};
};

class WalkRun {
 public:
  WalkRun(const WalkOptions& options, const Deadline& deadline, int usual_chains,
          WalkSummary known);

  EnsemblePlan plan;
  WalkSummary summary;

  EnsembleResult run(Chains& chains, Estimands estimands);
  /// After `run`: the summary, with its warnings.
  const WalkSummary& finish(const EnsembleResult& result);

 private:
  [[nodiscard]] double precision() const;
  [[nodiscard]] bool is_enough(const EnsembleResult& result) const;
  const WalkSummary& summarise(const EnsembleResult& result);
  void add_warnings(const EnsembleResult& result);

  const WalkOptions& options_;
  Estimands estimands_;
};

}  // namespace reckon
