// Spends a budget on any sampler of Z. The sampler only says how to draw one batch.
#pragma once

#include "engine/budget.hpp"
#include "engine/findings.hpp"
#include "sampling/batch_runner.hpp"

namespace reckon {

struct Draw {
  Counted counted;
  bool exact = false;               ///< Nothing was left to chance, so this is Z itself.
  std::vector<double> log_parts{};  ///< Of a product of independent estimates.
};

using DrawBatch = std::function<Draw(std::uint64_t samples, Batch& batch)>;

struct BatchSizes {
  /// Sizes grow from `first` to `largest`: small batches give an early answer, and large ones
  /// share more.
  std::uint64_t first = 1, largest = 1;
  int workers = 1;
};

/// The largest batch that the memory allows, and how many can run at once. The size must not
/// depend on the threads, so where memory is short it is they that give way.
BatchSizes fit_batches(int threads, double bytes, double per_batch, double per_sample,
                       double wanted);

/// Sees each batch once it has been added, and returns whether to go on.
using Review = std::function<bool(const Draw& drawn, std::uint64_t samples)>;

/// Adds batches to an engine's findings until they are final, or the review ends it. With a budget
/// in work, their sizes depend on nothing but `sizes` and that budget.
void spend_budget(const Budget& budget, BatchSizes sizes, const DrawBatch& draw, Findings& found,
                  const Progress& progress, const Review& review = {});

}  // namespace reckon
