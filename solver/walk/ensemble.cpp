#include "walk/ensemble.hpp"

#include <algorithm>
#include <cassert>

#include "sampling/batch_runner.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

// In steps over all chains. Longer rounds wait less for each other, and hold more in memory.
constexpr std::uint64_t longest_round = 1 << 23;
constexpr std::uint64_t worth_threads = 1 << 15;  // a shorter round costs more to share than to run

class Ensemble {
 public:
  Ensemble(Chains& chains, const EnsemblePlan& plan)
      : chains_(chains),
        plan_(plan),
        count_(plan.chains),
        output_{BatchSums(plan.chains, plan.first_batch)} {}

  EnsembleResult run() {
    // The cost of rounds and analyses against steps taken past the precision. A round is an eighth
    // of the run so far, and an analysis waits until the run is a tenth longer.
    constexpr int run_per_round = 8;
    constexpr int run_per_look = 10;
    constexpr int fewest_first_batches = 16;  // in a round

    const std::uint64_t longest = std::max<std::uint64_t>(longest_round / count_, 1);
    for (std::uint64_t done = 0; done < plan_.burn_in && !ended_; done += longest) {
      round({std::min(longest, plan_.burn_in - done)}, 0, plan_.chains, false);
    }
    std::uint64_t next_look = 0;
    while (result_.steps < plan_.steps && !ended_) {
      const std::uint64_t done = result_.steps / count_;
      const std::uint64_t affordable = affordable_steps();
      const auto first = static_cast<int>(result_.steps % count_);
      if (first > 0 || affordable < count_) {
        round({1}, first, first + static_cast<int>(std::min(affordable, count_ - first)), true);
      } else {
        const std::uint64_t wanted =
            std::max(done / run_per_round, fewest_first_batches * plan_.first_batch);
        round(cut_into_segments(done, std::min({wanted, longest, affordable / count_})), 0,
              plan_.chains, true);
      }
      if (!ended_ && result_.cost >= plan_.cost) ended_ = Stop::budget;
      if (result_.steps % count_ > 0 && !ended_) continue;
      const std::uint64_t length = result_.steps / count_;
      output_.sums.limit_batches(batches_to_keep(length));
      if (!plan_.is_enough || length < next_look || length == plan_.steps / count_ || ended_)
        continue;
      next_look = length + length / run_per_look;
      if (plan_.is_enough(analysed())) {
        result_.stop = Stop::precision;
        return result_;
      }
    }
    result_.stop = ended_.value_or(Stop::steps);
    return analysed();
  }

 private:
  // Over all chains. Steps differ in cost, so a budget in cost is approached in ever smaller parts.
  [[nodiscard]] std::uint64_t affordable_steps() const {
    const std::uint64_t left = plan_.steps - result_.steps;
    if (plan_.cost == infinity) return left;
    const double safe = (plan_.cost - result_.cost) / plan_.dearest_step;
    return safe >= static_cast<double>(left) ? left
                                             : static_cast<std::uint64_t>(std::max(safe, 1.0));
  }

  [[nodiscard]] std::vector<std::uint64_t> cut_into_segments(std::uint64_t done,
                                                             std::uint64_t steps) const {
    const std::uint64_t size = output_.sums.batch_size();
    std::vector<std::uint64_t> segments;
    for (const std::uint64_t end = done + steps; done < end; done += segments.back()) {
      segments.push_back(std::min(size - done % size, end - done));
    }
    return segments;
  }

  // Fewer where they are wide. The square-root rule needs batches no longer than its own.
  [[nodiscard]] std::size_t batches_to_keep(std::uint64_t length) const {
    // Memory and the time of an analysis, against how finely it can choose its batch size.
    constexpr double sums_kept = 0x1p20;
    constexpr double fewest = 128;
    constexpr double most = 4096;
    constexpr double fewest_per_chain = 16;
    constexpr int per_square_root = 8;
    constexpr double sums_kept_for_square_root = 0x1p21;
    const double width = static_cast<double>(std::max<std::size_t>(width_, 1));
    double all = std::clamp(sums_kept / width, fewest, most);
    if (plan_.analysis.batching == Batching::square_root) {
      all = std::max(
          all, std::min(per_square_root * std::sqrt(static_cast<double>(length)) * plan_.chains,
                        sums_kept_for_square_root / width));
    }
    return static_cast<std::size_t>(std::max(all / plan_.chains, fewest_per_chain));
  }

  // For the chains from `begin` up to `end`.
  void round(const std::vector<std::uint64_t>& segments, int begin, int end, bool observed) {
    const int groups = (end - 1) / plan_.group_size + 1;
    std::uint64_t steps = 0;
    for (const std::uint64_t length : segments) steps += length * (end - begin);
    const int workers = steps < worth_threads ? 1 : std::min(plan_.threads, groups);
    const auto first_chain = [&](int group) {
      return std::clamp(group * plan_.group_size, begin, end);
    };
    const std::uint64_t merged = share_batches<Stretch>(
        {0, workers, plan_.deadline, static_cast<std::uint64_t>(groups)},
        [&](Batch& batch) {
          const auto group = static_cast<int>(batch.index);
          const int first = first_chain(group);
          const int chains = first_chain(group + 1) - first;
          return chains == 0
                     ? Stretch()
                     : chains_.advance({group, batch.worker, first, chains, segments, observed});
        },
        [&](std::uint64_t group, const Stretch& stretch) {
          if (stretch.ended) ended_ = stretch.ended;
          if (observed && !stretch.segments.empty())
            merge(first_chain(static_cast<int>(group)), stretch);
          return true;
        });
    if (!ended_ && merged < static_cast<std::uint64_t>(groups)) ended_ = stop_for(plan_.deadline);
  }

  void merge(int first_chain, const Stretch& stretch) {
    for (const Segment& segment : stretch.segments) {
      output_.sums.add(segment);
      result_.steps += segment.steps;
      width_ = std::max(width_, segment.sums.size());
    }
    add_to(output_.products, stretch.products);
    result_.moves += stretch.moves;
    result_.cost += stretch.cost;
    chains_.merged(first_chain, stretch);
  }

  const EnsembleResult& analysed() {
    chains_.describe(output_);
    result_.analysis = analyse(output_, plan_.analysis);
    return result_;
  }

  Chains& chains_;
  const EnsemblePlan& plan_;
  std::uint64_t count_;
  ChainOutput output_;
  std::size_t width_ = 0;
  EnsembleResult result_;
  std::optional<Stop> ended_;
};

}  // namespace

EnsembleResult run_ensemble(Chains& chains, const EnsemblePlan& plan) {
  assert(plan.chains >= 1 && plan.group_size >= 1 && plan.first_batch >= 1);
  return Ensemble(chains, plan).run();
}

}  // namespace reckon
