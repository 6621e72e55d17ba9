#include "optimize/neighbourhood_search.hpp"

#include <algorithm>

#include "optimize/maximise.hpp"
#include "optimize/recombine.hpp"
#include "sampling/batch_runner.hpp"
#include "structure/narrow_remainder.hpp"

namespace reckon {
namespace {

constexpr double narrowest = 512;  // entries in a bucket. Up to this, the set-up costs more.

}  // namespace

NeighbourhoodSearch::NeighbourhoodSearch(const FactorGraph& graph, Budget budget)
    : graph_(graph),
      budget_(std::move(budget)),
      factors_of_(factors_by_variable(graph)),
      bucket_entries_(narrowest) {}

void NeighbourhoodSearch::move(Windows& windows, Moves& moves, Random& random) const {
  constexpr double held_share = 0.08;  // of a window: more makes it larger, and less free
  constexpr double resizing = 1.15;
  constexpr double work_per_table = 3e4;  // as measured
  const int n = graph_.variable_count();
  windows.grow(random.below(n), static_cast<int>(moves.size), random);
  const FactorGraph window = windows.graph({&moves.values, 1});
  const double size = window.variable_count();
  // A variable at the edge is half held already.
  std::vector<double> prices(window.sizes.size());
  for (int v = 0; v < size; ++v) prices[v] = (1 + random.uniform()) * (2 - v / size);
  const double entries =
      std::min(bucket_entries_, budget_.bytes / sizeof(double) / 4 / budget_.most_batches() / size);
  const auto [in_cutset, position] =
      narrow_remainder(window, PrimalGraph(window), entries, prices, random, budget_.deadline);
  const Plan plan = remainder_plan(window, position, in_cutset);
  std::vector<int> inside = windows.take(moves.values);
  maximise_remainder(window, plan, inside, budget_.deadline);
  windows.put(inside, moves.values);

  const auto held = static_cast<double>(plan.cutset.size());
  moves.size *= held > held_share * size ? 1 / resizing : resizing;
  moves.size = std::clamp<double>(moves.size, 1, n);
  moves.work += plan.cost.work + work_per_table * plan.tree.leaves;
  moves.coverage += (size - held) / n;
}

void NeighbourhoodSearch::improve(Incumbent& best, double work) {
  constexpr double batch_work = 1e8;  // longer batches cost less to merge, and repeat more
  constexpr double patience = 2;      // times that all variables were free with no gain
  constexpr double widening = 4;
  constexpr double widest = 0x1p22;
  const int batches = budget_.most_batches();
  const int workers = std::min(batches, budget_.threads);
  PerWorker<Windows> windows(workers, [&] { return Windows(graph_, factors_of_); });
  while (work > 0) {
    const std::uint64_t seed = derive_seed(budget_.seed_for(Purpose::neighbourhoods), rounds_++);
    const double share = std::min(batch_work, budget_.repeatable() ? work / batches : work);
    std::vector<Moves> all;
    run_batches({seed, workers, budget_.deadline, static_cast<std::uint64_t>(batches)},
                [&](Batch& batch) -> MergeBatch {
                  Moves moves{best.values, size_};
                  while (moves.work < share && moves.coverage < patience)
                    move(windows[batch], moves, batch.random);
                  return [&all, moves = std::move(moves)] { return all.push_back(moves), true; };
                });
    const double before = best.log_weight;
    Random random(seed, batches);
    for (Moves& moves : all) {
      const double log_weight = graph_.log_weight(moves.values);
      if (best.log_weight > before && log_weight > before) {
        std::vector<int> both = best.values;
        recombine(graph_, {&moves.values, 1}, both, random, budget_.deadline);
        best.offer(both, graph_.log_weight(both));
      }
      best.offer(moves.values, log_weight);
      work -= moves.work / (budget_.repeatable() ? 1 : batches);
      idle_coverage_ += moves.coverage;
      size_ = moves.size;
    }
    budget_.deadline.check();
    if (best.log_weight > before) idle_coverage_ = 0;
    if (idle_coverage_ < patience) continue;
    idle_coverage_ = 0;
    bucket_entries_ = bucket_entries_ < widest ? widening * bucket_entries_ : narrowest;
  }
}

}  // namespace reckon
