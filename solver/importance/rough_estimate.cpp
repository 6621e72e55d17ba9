#include "importance/rough_estimate.hpp"

#include "importance/look_ahead.hpp"

namespace reckon {

Findings resample_briefly(const FactorGraph& graph, Task task, const Budget& budget) {
  return find_until_stopped([&](Findings& found) {
    // Each of these buys a closer first answer, and delays it and every later stage.
    constexpr double work = 5e8;
    constexpr double mini_bucket_entries = 256;
    constexpr int iterations = 2;
    constexpr double fewest_particles = 4;
    constexpr double most_particles = 1000;
    const Deadline& deadline = budget.deadline;
    Random random(budget.seed_for(Purpose::rough), 0);
    const PrimalGraph primal(graph);
    const PseudoTree tree(primal, min_fill_order(primal, random, deadline), deadline);
    const MiniBuckets buckets(graph, tree, {.entries = mini_bucket_entries}, deadline);
    if (message_bytes(graph, buckets) > budget.bytes / 2) return;
    const LookAhead sampler(graph, tree, buckets, {.task = task, .iterations = iterations},
                            deadline);
    const double wanted =
        std::clamp(work / sampler.space().work_per_sample(), fewest_particles, most_particles);
    const std::uint64_t particles = sampler.fit(budget.threads, budget.bytes, task, wanted).largest;
    LookAhead::Worker worker = sampler.worker(task);
    Draw drawn = sampler.pass(worker, task, particles, random, deadline);
    found.settings = {Method::resample};
    if (drawn.exact) {
      found.decisions.emplace_back("a first pass dropped no context, so its sum is exact");
      found.exact = drawn.counted;
    }
    found.offer(std::move(drawn.counted));
    found.limit_above(sampler.log_upper_bound());
  });
}

}  // namespace reckon
