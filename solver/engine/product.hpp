// Independent parts are sampled apart, and their estimates multiply.
#pragma once

#include "engine/sampler.hpp"

namespace reckon {

/// For each part, the samples in a final batch. Batches are as many as can be while each still has
/// a small variance: a few large ones beat many whose mean hangs on rare events.
std::vector<double> samples_per_batch(std::span<const Pace> parts, Task task, const Budget& budget);

/// A batch is one of each part, with their variables in sequence. Its samples are those of the part
/// that has most, and the others keep their proportion.
BatchSource product_of(std::vector<BatchSource> parts);

}  // namespace reckon
