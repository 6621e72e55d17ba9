#pragma once

#include <functional>
#include <optional>
#include <span>

#include "reckon/solve.hpp"

namespace reckon {

/// One draw from the posterior. Draws are independent of each other.
struct Sample {
  /// For each target, or else for each variable that is not auxiliary.
  std::span<const int> values;
  /// Either no draw of a call has one, and they are exact; or all have, and only means under these
  /// weights are the posterior's. Their scale is arbitrary.
  std::optional<double> weight;
};

/// Gives `take` `options.samples` draws, from one thread at a time, and keeps none. There are fewer
/// if the time runs out, and none if the evidence is impossible. The status is `exact` for exact
/// draws and `estimate` for weighted ones, and `Summary::ess` is their effective sample size.
/// Of the other options it reads `targets`, `likelihoods`, `confidence` and `run`. Throws
/// UsageError.
Summary sample(const Model& model, const Evidence& evidence, const Options& options,
               const std::function<void(const Sample&)>& take);

}  // namespace reckon
