// Batch k draws from the stream (seed, k) and batches merge in the order of k, so a result does
// not depend on the number of threads or processes.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "core/random.hpp"
#include "sampling/processes.hpp"
#include "system/deadline.hpp"

namespace reckon {

struct Batch {
  std::uint64_t index = 0;
  int worker = 0;  ///< Below `workers`; no two batches use the same one at once.
  Random random;
};

/// State that each worker makes on its own thread. Side by side in one array, what two threads
/// write would share cache lines, and two would be little faster than one.
template <class State>
class PerWorker {
 public:
  PerWorker(int workers, std::function<State()> make) : states_(workers), make_(std::move(make)) {}

  State& operator[](const Batch& batch) {
    std::unique_ptr<State>& state = states_[batch.worker];
    if (!state) state.reset(new State(make_()));  // NOLINT(modernize-make-unique): it may not move
    return *state;
  }

 private:
  std::vector<std::unique_ptr<State>> states_;
  std::function<State()> make_;
};

/// Adds a finished batch to the total. Returns false to end the run.
using MergeBatch = std::function<bool()>;

struct BatchRun {
  std::uint64_t seed = 0;
  int workers = 1;
  Deadline deadline{};
  std::uint64_t count = UINT64_MAX;  ///< The most batches.
  std::uint64_t signature = 0;       ///< Of what else must be the same on every process.
};

/// Runs `work` on several threads, and what it returns serially and in order. The run ends before
/// the first batch that throws Expired or returns null. Returns the number of batches merged.
std::uint64_t run_batches(const BatchRun& run, const std::function<MergeBatch(Batch&)>& work);

/// The same, shared among the processes, for batches whose result can be packed. `work` may return
/// std::nullopt to end the run.
template <class Result>
std::uint64_t share_batches(BatchRun run, const std::function<std::optional<Result>(Batch&)>& work,
                            const MergeResult<Result>& merge) {
  if (process_count() == 1) {
    return run_batches(run, [&](Batch& batch) -> MergeBatch {
      std::optional<Result> result = work(batch);
      if (!result) return nullptr;
      return [&merge, index = batch.index, value = std::move(*result)]() mutable {
        return merge(index, value);
      };
    });
  }
  Exchange exchange(run.count, derive_seed(run.seed, run.signature), run.deadline,
                    unpacking(merge));
  run.count = exchange.own_count();
  run_batches(run, [&](Batch& turn) -> MergeBatch {
    const std::uint64_t index = exchange.own_item(turn.index);
    Batch batch{index, turn.worker, Random(run.seed, index)};
    std::optional<Result> result = work(batch);
    if (!result) return nullptr;
    return [&exchange, bytes = packed(std::move(*result))] { return exchange.add(bytes); };
  });
  return exchange.finish();
}

}  // namespace reckon
