#include "engine/goal.hpp"

namespace reckon {

ExactDraws ExactDraws::through(Tape tape) const {
  const auto outer = [inner = draw, tape = std::move(tape)](std::size_t count, Batch& batch) {
    Assignments all = inner(count, batch);
    for (std::vector<int>& values : all) values = tape.values(std::move(values), &batch.random);
    return all;
  };
  return {outer, workers, work_per_call, are_slow};
}

std::uint64_t ExactDraws::batch_size(std::size_t variables, double bytes) const {
  constexpr double work_per_value = 100;
  constexpr double smallest = 256;
  constexpr double largest = 1e5;  // a large batch delays the answer
  constexpr double memory_share = 1.0 / 64;
  constexpr double overhead = 16;  // of one draw, in values
  if (are_slow) return 1;
  const double values = static_cast<double>(variables) + overhead;
  const double wanted = std::clamp(work_per_call / (work_per_value * values), smallest, largest);
  return static_cast<std::uint64_t>(
      std::clamp(memory_share * bytes / (sizeof(int) * values), 1.0, wanted));
}

}  // namespace reckon
