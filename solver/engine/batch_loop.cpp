#include "engine/batch_loop.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>

namespace reckon {
namespace {

// More batches bring the betting bound closer, and make each of them noisier.
constexpr std::uint64_t batches_for_bound = 80;

// The size of batch k, or 0 past the last.
using SizeOf = std::function<std::uint64_t(std::uint64_t)>;

SizeOf growing_sizes(BatchSizes sizes, std::uint64_t total) {
  constexpr std::uint64_t fewest_batches = 24;  // a few huge ones would leave threads idle
  constexpr double batches_per_doubling = 4;    // slower growth gives more early answers
  sizes.largest = std::clamp(total / fewest_batches, sizes.first, sizes.largest);
  std::vector<std::uint64_t> starts{0};
  for (int k = 0;; ++k) {
    const auto size = static_cast<std::uint64_t>(static_cast<double>(sizes.first) *
                                                 std::exp2(k / batches_per_doubling));
    if (size >= sizes.largest) break;
    starts.push_back(starts.back() + size);
  }
  return [=](std::uint64_t index) {
    const auto start = [&](std::uint64_t k) {
      const std::uint64_t growing = std::min<std::uint64_t>(k, starts.size() - 1);
      return std::min(total, starts[growing] + (k - growing) * sizes.largest);
    };
    return start(index + 1) - start(index);
  };
}

// The runs take turns, in batches as equal as can be. More like them may follow, in no run.
SizeOf run_sizes(std::uint64_t runs, std::uint64_t samples_per_run, std::uint64_t largest,
                 bool goes_on) {
  const std::uint64_t rounds =
      std::min(samples_per_run,
               std::max((batches_for_bound - 1) / runs, (samples_per_run - 1) / largest) + 1);
  return [=](std::uint64_t index) -> std::uint64_t {
    const std::uint64_t round = index / runs;
    if (round >= rounds && !goes_on) return 0;
    return samples_per_run / rounds + (round < samples_per_run % rounds ? 1 : 0);
  };
}

class BatchLoop {
 public:
  BatchLoop(const Budget& budget, BatchSizes sizes, const DrawBatch& draw, Findings& found,
            const Progress& progress, const Review& review)
      : budget_(budget),
        sizes_(sizes),
        draw_(draw),
        found_(found),
        batches_(found.batches ? *found.batches : found.batches.emplace()),
        progress_(progress),
        review_(review) {}

  [[nodiscard]] bool was_ended() const { return was_ended_; }

  // Each returns whether it drew all that a budget in work asks for.
  bool estimate() {
    // A batch that the deadline cuts short is lost, so the last ones shrink to fit, with a margin,
    // for as long as they are not so small that they would only add noise.
    constexpr double share_of_time_left = 0.8;
    constexpr double most_shrinking = 16;
    const SizeOf planned = growing_sizes(sizes_, budget_.samples.value_or(UINT64_MAX));
    const auto fitting = [&](std::uint64_t index) -> std::uint64_t {
      const auto size = static_cast<double>(planned(index));
      const double fits = share_of_time_left * budget_.deadline.remaining() * samples_per_second_;
      return static_cast<std::uint64_t>(fits < size / most_shrinking ? 0 : std::min(size, fits));
    };
    run(Purpose::batches, budget_.repeatable() ? planned : fitting);
    return batches_.tally.samples() == budget_.samples;
  }

  // Theorem 7 of Gogate and Dechter (2010) needs runs whose lengths do not depend on their samples.
  bool bound(std::uint64_t runs) {
    constexpr double tolerated_share = 0.9;  // a smaller loss hardly moves a Markov bound
    const std::uint64_t samples =
        budget_.repeatable()
            ? *budget_.samples
            : std::min(budget_.samples.value_or(UINT64_MAX), affordable() / runs + 1);
    if (found_.exact) return false;
    batches_.tally.plan_runs(static_cast<int>(runs), samples);
    run(Purpose::batches, run_sizes(runs, samples, sizes_.largest, samples != budget_.samples));
    const double drawn =
        static_cast<double>(batches_.tally.samples()) / static_cast<double>(samples * runs);
    if (drawn < tolerated_share && !found_.exact) {
      found_.warnings.push_back(
          fmt::format("the runs drew {:.0f}% of their planned samples; the rest count as zero in "
                      "`runs` and in the Markov bounds",
                      100 * drawn));
    }
    return samples == budget_.samples && drawn == 1;
  }

 private:
  // Times batches up to the size that the runs will use.
  std::uint64_t affordable() {
    constexpr double timing_share = 1.0 / 16;  // longer gives a truer rate, and shorter runs
    constexpr double planned_share = 0.85;     // the rest is a margin for a rate that drops
    const Deadline& deadline = budget_.deadline;
    const Deadline pilot = deadline.within(timing_share * deadline.remaining());
    const auto total = [&] {
      return samples_per_second_ * sizes_.workers * process_count() * deadline.remaining();
    };
    const std::uint64_t processes = process_count();
    run(Purpose::timing, [&](std::uint64_t index) -> std::uint64_t {
      const double size =
          std::exp2(static_cast<double>(std::min<std::uint64_t>(index / processes, 40)));
      if (index >= processes && pilot.expired()) return 0;
      return static_cast<std::uint64_t>(std::clamp(std::min(size, total() / batches_for_bound), 1.0,
                                                   static_cast<double>(sizes_.largest)));
    });
    return static_cast<std::uint64_t>(
        budget_.agreed(std::clamp(planned_share * total(), 0.0, 1e18)));
  }

  struct Timed {
    Draw drawn;
    std::uint64_t samples = 0;
    double seconds = 0;

    auto fields() {
      return std::tie(drawn.counted, drawn.exact, drawn.log_parts, samples, seconds);
    }
  };

  void run(Purpose purpose, const SizeOf& size_of) {
    const auto work = [&](Batch& batch) -> std::optional<Timed> {
      const std::uint64_t samples = size_of(batch.index);
      if (samples == 0) return std::nullopt;
      const Stopwatch watch;
      return Timed{draw_(samples, batch), samples, watch.seconds()};
    };
    const auto merge = [&](std::uint64_t /*index*/, Timed& timed) {
      auto& [drawn, samples, seconds] = timed;
      note_pace(samples, seconds);
      if (drawn.exact) {
        found_.decisions.emplace_back("no context had to be dropped, so the sum is exact");
        found_.exact = std::move(drawn.counted);
        return false;
      }
      if (purpose == Purpose::batches) {
        batches_.add(drawn.counted, samples);
        was_ended_ = review_ && !review_(drawn, samples);
      } else {
        found_.offer(std::move(drawn.counted));
      }
      if (progress_) progress_(found_);
      return !was_ended_;
    };
    share_batches<Timed>(
        {budget_.seed_for(purpose), sizes_.workers, budget_.deadline, UINT64_MAX, signature()},
        work, merge);
  }

  void note_pace(std::uint64_t samples, double seconds) {
    constexpr double memory = 0.7;  // higher smooths more noise, and follows the sizes more slowly
    recent_samples_ = recent_samples_ * memory + static_cast<double>(samples);
    recent_seconds_ = recent_seconds_ * memory + seconds;
    samples_per_second_ = recent_samples_ / recent_seconds_;
  }

  // Processes may merge their batches only if they have chosen alike.
  [[nodiscard]] std::uint64_t signature() const {
    const Method method = found_.settings.value_or(Settings()).method;
    std::uint64_t all = derive_seed(sizes_.largest, static_cast<std::uint64_t>(method));
    for (const std::string& decision : found_.decisions)
      all = derive_seed(all, std::hash<std::string>()(decision));
    return all;
  }

  const Budget& budget_;
  BatchSizes sizes_;
  const DrawBatch& draw_;
  Findings& found_;
  Batches& batches_;
  const Progress& progress_;
  const Review& review_;
  bool was_ended_ = false;
  double recent_samples_ = 0, recent_seconds_ = 0;
  std::atomic<double> samples_per_second_ = 1e30;  // of one worker
};

}  // namespace

BatchSizes fit_batches(int threads, double bytes, double per_batch, double per_sample,
                       double wanted) {
  const double size = std::max(1.0, std::min((bytes / 2 - per_batch) / per_sample, wanted));
  const double workers = std::clamp(bytes / (per_batch + size * per_sample), 1.0, 1.0 * threads);
  const auto samples = static_cast<std::uint64_t>(size);
  return {samples, samples, static_cast<int>(workers)};
}

void spend_budget(const Budget& budget, BatchSizes sizes, const DrawBatch& draw, Findings& found,
                  const Progress& progress, const Review& review) {
  assert(1 <= sizes.first && sizes.first <= sizes.largest && sizes.workers >= 1);
  BatchLoop loop(budget, sizes, draw, found, progress, review);
  const bool drew_all = budget.runs > 0 ? loop.bound(budget.runs) : loop.estimate();
  if (!loop.was_ended()) found.stop = drew_all ? Stop::samples : Stop::time;
}

}  // namespace reckon
