#pragma once

#include <cstdint>
#include <functional>
#include <optional>

#include "schedule/scheduler.hpp"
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

/// What one variable of one sample is reckoned to cost.
inline constexpr double work_per_sampled_variable = 400;

/// What a budget in samples is worth to an exact count, at least. More would make small budgets
/// slow; less would sample what a few seconds can eliminate.
inline constexpr double least_counted_work = 5e10;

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
  std::optional<double> agreed_threads{};  ///< So that processes need not ask each time.
  bool time_comes_first = false;  ///< The deadline may well come before the samples are drawn.

  /// With a budget in work, no choice may depend on the clock or the number of threads.
  [[nodiscard]] bool repeatable() const { return samples.has_value() && !time_comes_first; }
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
  /// The threads that a turn's work is multiplied by, in an engine that uses them all.
  [[nodiscard]] double width() const {
    return repeatable() ? 1 : agreed_threads ? *agreed_threads : agreed(threads);
  }

  /// A turn of this much work is bounded by the first of these, or where work is counted, by the
  /// second. The other is then no limit.
  [[nodiscard]] Deadline until(double work) const {
    return counts_work() ? deadline : deadline.within(work / nominal_work_rate);
  }
  [[nodiscard]] double counted(double work) const { return counts_work() ? work : infinity; }
  /// The first for a share of the time left.
  [[nodiscard]] Deadline share_of_time(double share) const {
    return until(share * deadline.remaining() * nominal_work_rate);
  }
  /// One for the time that is left, or else for `counted_work`. This must outlive it.
  [[nodiscard]] Scheduler scheduler(double counted_work) const;
  /// What such a one has for an exact count.
  [[nodiscard]] double exact_work_left() const;
};

}  // namespace reckon
