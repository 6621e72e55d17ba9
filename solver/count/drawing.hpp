// The strategy for draws: exact ones where Z can be counted exactly, and otherwise those of the
// sampler that wins the contest for Z.
#pragma once

#include "count/compiled/program_cache.hpp"

namespace reckon {

using TakeSample = std::function<void(const Sample&)>;

/// `sample`, which may be that of a compiled model.
Summary draw_samples(const Model& model, const Evidence& evidence, const Options& options,
                     const TakeSample& take, const Reuse& reuse = {});

struct DrawRequest {
  std::vector<int> columns;
  std::uint64_t count = 0;
  bool fills_time = false;  ///< Then the count only says how dear each may be.
};

/// On the caller's threads, for a model that has its likelihoods in it.
Summary draw_within(const Model& model, const Evidence& evidence, const Options& options,
                    const Budget& budget, const DrawRequest& request, const TakeSample& take);

}  // namespace reckon
