#pragma once

#include "reckon/solve.hpp"

namespace reckon {

struct Fitted {
  Model model;  ///< The start with the highest objective, as far as it got.
  /// `estimate` if some expected counts had to be sampled. `unknown` if the limits allowed no
  /// iteration: the model is then the caller's.
  Status status = Status::unknown;
  /// Of the cases, after each iteration from that start. The last is that of `model`.
  std::vector<double> log10_likelihoods{};
  /// The same, plus the pseudo-count times the log10 of each entry that may be fitted. This is what
  /// EM never lowers.
  std::vector<double> log10_objectives{};
  std::vector<double> starts{};  ///< The last objective of each start, the model's own first.

  Stop stop = Stop::precision;  ///< `steps` if the iterations ran out first.
  double seconds = 0;
  std::uint64_t seed = 0;
  std::vector<std::string> decisions{}, warnings{};
};

struct FitOptions {
  std::optional<int> iterations{};  ///< The most from each start. Default 1000.
  /// A start ends once an iteration gains less than this in log10, for each case. With 0 none does.
  double tolerance = 1e-7;
  double pseudo_count = 0;        ///< Is added to the expected count of each entry that is not 0.
  int restarts = 0;               ///< From random tables, after the start from the model's own.
  std::vector<double> weights{};  ///< Empty, or how many times each case counts.
  RunOptions run{};               ///< There is no time limit by default.
  /// After each iteration. The first start is 0, and the first iteration 1.
  std::function<void(int start, int iteration, double log10_likelihood)> progress{};
};

/// Fits a Bayesian network's tables to cases that need not observe every variable, by expectation
/// maximisation (Lauritzen 1995). Shared tables stay shared, and zeros stay zeros. Throws
/// UsageError for any other model, and for a case that is impossible under this one.
Fitted fit(const Model& model, std::span<const Evidence> cases, const FitOptions& options = {});

}  // namespace reckon
