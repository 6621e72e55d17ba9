#include "sampling/batch_runner.hpp"

#include <tbb/parallel_pipeline.h>
#include <tbb/task_arena.h>

#include "system/processor.hpp"

namespace reckon {

std::uint64_t run_batches(const BatchRun& run, const std::function<MergeBatch(Batch&)>& work) {
  std::uint64_t started = 0;
  std::uint64_t merged = 0;
  std::atomic<bool> ended = false;

  const auto start = [&](tbb::flow_control& flow) {
    if (ended || started == run.count || run.deadline.expired()) flow.stop();
    return started++;
  };
  const auto compute = [&](std::uint64_t index) {
    const StandardArithmetic arithmetic;
    MergeBatch merge;
    if (ended) return merge;
    // Isolation keeps a thread that waits inside a batch from starting another.
    tbb::this_task_arena::isolate([&] {
      Batch batch{index, tbb::this_task_arena::current_thread_index(), Random(run.seed, index)};
      try {
        merge = work(batch);
      } catch (const Expired&) {
        merge = nullptr;
      }
    });
    return merge;
  };
  const auto finish = [&](const MergeBatch& merge) {
    const StandardArithmetic arithmetic;
    if (ended) return;
    if (merge) ++merged;
    ended = !merge || !merge();
  };

  // Spare tokens let workers run ahead of one slow batch.
  const std::size_t tokens = 4 * static_cast<std::size_t>(run.workers);
  tbb::task_arena(run.workers).execute([&] {
    using tbb::filter_mode;
    tbb::parallel_pipeline(
        tokens, tbb::make_filter<void, std::uint64_t>(filter_mode::serial_in_order, start) &
                    tbb::make_filter<std::uint64_t, MergeBatch>(filter_mode::parallel, compute) &
                    tbb::make_filter<MergeBatch, void>(filter_mode::serial_in_order, finish));
  });
  return merged;
}

}  // namespace reckon
