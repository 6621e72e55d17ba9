#include "engine/budget.hpp"

#include "core/random.hpp"
#include "sampling/processes.hpp"

namespace reckon {

bool Budget::counts_work() const { return repeatable() || process_count() > 1; }

double Budget::agreed(double value) const { return from_first_process(value, deadline); }

std::uint64_t Budget::seed_for(Purpose purpose) const {
  return derive_seed(seed, static_cast<std::uint64_t>(purpose));
}

Budget Budget::with_memory(double share) const {
  Budget smaller = *this;
  smaller.bytes *= share;
  return smaller;
}

double Budget::work_left() const {
  // More would make small budgets slow; less would sample what a few seconds can eliminate.
  constexpr double least_work = 5e10;
  if (samples) return std::max(least_work, sampling_work_left());
  const double rate = work_rate();
  return agreed(std::max(0.0, deadline.remaining()) * rate);
}

double Budget::sampling_work_left() const {
  if (samples) return work_per_sample * static_cast<double>(*samples) * std::max(runs, 1);
  return agreed(std::max(0.0, deadline.remaining()) * nominal_work_rate * threads);
}

double Budget::serial_work_left() const {
  if (samples) return sampling_work_left();
  return agreed(std::max(0.0, deadline.remaining()) * nominal_work_rate);
}

}  // namespace reckon
