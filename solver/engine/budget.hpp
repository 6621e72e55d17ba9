#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "system/deadline.hpp"

namespace reckon {

/// Each use of randomness has its own streams.
enum class Purpose : std::uint8_t {
  order,
  plan,
  rough,
  pilot,
  timing,
  batches,
  peaks,
  low_rank,
  annealing,
  tempering,
  search,
  neighbourhoods,
  query
};

/// Work is counted in a plan's multiplications. A core does about this many in a second.
inline constexpr double nominal_work_rate = 1e10;
/// What one variable of one sample is reckoned to cost.
inline constexpr double work_per_sampled_variable = 400;

/// What an engine may spend. Engines only read it.
struct Budget {
  Deadline deadline{};
  std::optional<std::uint64_t> samples{};  ///< A budget in work; for each run, if there are runs.
  int runs = 0;                            ///< Of equal length, for Markov bounds. 0 for `solve`.
  int threads = 1;
  double bytes = 0x1p30;      ///< For tables and samples.
  double reserved_bytes = 0;  ///< For the program and the model, beside `bytes`.
  std::uint64_t seed = 1;
  double work_per_sample = 0;
  /// The work that all the threads do in a second.
  std::function<double()> work_rate = [] { return nominal_work_rate; };

  /// With a budget in work, no choice may depend on the clock or the number of threads.
  [[nodiscard]] bool repeatable() const { return samples.has_value(); }
  /// How many batches to make of work that all the threads share: with a budget in work, always
  /// two.
  [[nodiscard]] int most_batches() const { return repeatable() ? 2 : threads; }
  /// With a budget in work, and on several processes, a stage is limited by its work and not by its
  /// time.
  [[nodiscard]] bool counts_work() const;
  /// For a choice that does rest on the clock: the same value on every process.
  [[nodiscard]] double agreed(double value) const;
  [[nodiscard]] std::uint64_t seed_for(Purpose purpose) const;
  /// How much work the time left is worth. A budget in samples counts as a few seconds, or more
  /// where there are many.
  [[nodiscard]] double work_left() const;
  /// The same for a sampler, which gets no more than its samples are worth.
  [[nodiscard]] double sampling_work_left() const;
  /// What one thread can do of that. Stages that cannot share their work are priced by it.
  [[nodiscard]] double serial_work_left() const;
  /// The same, with this share of the memory.
  [[nodiscard]] Budget with_memory(double share) const;
  /// A share of the time left, or where stages count their work, all of it.
  [[nodiscard]] Deadline share_of_time(double share) const {
    return counts_work() ? deadline : deadline.within(share * deadline.remaining());
  }
};

}  // namespace reckon
