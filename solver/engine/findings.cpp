#include "engine/findings.hpp"

#include <fmt/format.h>

#include <cassert>

#include "sampling/processes.hpp"
#include "system/machine.hpp"

namespace reckon {

void Batches::add(const Counted& batch, std::uint64_t samples) {
  const double share = tally.add(batch.log_z, samples);
  if (marginals.empty()) marginals = batch.marginals;
  assert(batch.marginals.empty() || batch.marginals.size() == marginals.size());
  for (std::size_t v = 0; v < batch.marginals.size(); ++v) {
    for (std::size_t x = 0; x < marginals[v].size(); ++x) {
      marginals[v][x] = std::lerp(marginals[v][x], batch.marginals[v][x], share);
    }
  }
}

void Findings::offer(Counted estimate) {
  if (estimate.log_z == log_zero) return;
  rough.log_z = estimate.log_z;
  if (!estimate.marginals.empty()) rough.marginals = std::move(estimate.marginals);
}

void Findings::limit_above(double log_bound) {
  // A sampler proves for itself that Z is 0.
  if (log_bound != log_zero) log_ceiling = std::min(log_ceiling, log_bound);
}

void Findings::run_out_of_memory(std::string_view what, double needed_bytes) {
  stop = Stop::memory;
  warnings.push_back(fmt::format("{} needs about {} of memory, more than the limit allows", what,
                                 format_bytes(needed_bytes)));
}

Findings find_until_stopped(const std::function<void(Findings&)>& work) {
  Findings found;
  try {
    work(found);
  } catch (const Expired&) {
    found.stop = Stop::time;
  } catch (const std::bad_alloc&) {
    if (process_count() > 1) throw;  // the others would go on without this one
    found.stop = Stop::memory;
    found.warnings.emplace_back("the system refused memory below the limit; give a lower limit");
  }
  return found;
}

}  // namespace reckon
