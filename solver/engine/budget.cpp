#include "engine/budget.hpp"

#include "core/random.hpp"
#include "sampling/processes.hpp"

namespace reckon {
namespace {

// Finite, so that shares of it are numbers, and no infinite price is within it.
double seconds_left(const Deadline& deadline) {
  constexpr double longest = 1e9;
  return std::clamp(deadline.remaining(), 0.0, longest);
}

}  // namespace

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
  if (repeatable()) return std::max(least_counted_work, sampling_work_left());
  const double rate = work_rate();
  return agreed(seconds_left(deadline) * rate);
}

double Budget::sampling_work_left() const {
  const double drawn =
      samples ? work_per_sample * static_cast<double>(*samples) * std::max(runs, 1) : infinity;
  if (repeatable()) return drawn;
  return std::min(drawn, agreed(seconds_left(deadline) * nominal_work_rate * threads));
}

double Budget::serial_work_left() const { return sampling_work_left() / width(); }

double Budget::exact_work_left() const {
  return repeatable() ? work_left() : agreed(seconds_left(deadline) * nominal_work_rate);
}

Scheduler Budget::scheduler(double counted_work) const {
  const auto left = [this, counted_work](double granted) {
    return repeatable() ? counted_work - granted : exact_work_left();
  };
  return Scheduler(left, counts_work() ? 1 : threads);
}

}  // namespace reckon
