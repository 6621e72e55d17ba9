#include "rank/posterior.hpp"

#include <algorithm>
#include <cmath>

#include "rank/algebra.hpp"
#include "rank/ranking.hpp"
#include "sampling/batch_runner.hpp"
#include "sampling/batch_sums.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

constexpr std::uint64_t fewest_for_intervals = 40;  // one draw lies beyond each end

// How the draws are shared out. It depends on neither the threads nor the clock.
struct DrawPlan {
  DrawPlan(const LawDraws& posterior, const RankOptions& options, std::size_t nodes) {
    // By default, time against the error of `pcs`.
    constexpr double work_in_all = 2.5e7;
    constexpr double fewest_by_default = 200;
    constexpr double most_by_default = 2e4;
    constexpr std::uint64_t fewest_for_errors = 200;
    // A chain's warm-up against the threads that can share the work.
    constexpr std::uint64_t shortest_series = 100;
    constexpr std::uint64_t most_chains = 16;
    constexpr std::uint64_t most_series = 64;
    // The memory and the time of sorting against the noise in the intervals' ends.
    constexpr std::uint64_t most_ranked = 2000;
    constexpr std::uint64_t most_ranks = 10'000'000;

    const double fewest = fewest_by_default * (posterior.gives_errors ? 2 : 1);
    counted =
        options.samples.value_or(std::clamp(work_in_all / posterior.work, fewest, most_by_default));
    draws = std::max(counted, posterior.gives_errors ? fewest_for_errors : 1);
    series = posterior.gives_errors ? std::min(draws / shortest_series, most_chains)
                                    : std::min(draws, most_series);
    ranked = 2 * std::max(std::min(most_ranks / nodes, most_ranked) / series, fewest_for_intervals);
  }

  [[nodiscard]] std::uint64_t first_of(std::uint64_t index) const {
    return index * (draws / series) + std::min(index, draws % series);
  }
  // Where the errors need more draws than were asked for, those for `pcs` are spread among them.
  [[nodiscard]] bool counts(std::uint64_t draw) const {
    return draws == counted || draw * counted % draws < counted;
  }

  std::uint64_t draws, counted, series;
  std::uint64_t ranked;  // the most draws of a series whose ranks are kept; even
};

struct DrawTally {
  // Consecutive draws for `pcs`.
  struct Stretch {
    double hits = 0, draws = 0;
  };

  void add(const DrawTally& other) {
    draws += other.draws;
    unresolved += other.unresolved;
    add_to(squares, other.squares);
    stretches.insert(stretches.end(), other.stretches.begin(), other.stretches.end());
    ranks.insert(ranks.end(), other.ranks.begin(), other.ranks.end());
  }

  std::vector<double> squares;  // of each node's distances from its estimate
  std::uint64_t draws = 0;
  double unresolved = 0;
  std::vector<Stretch> stretches{};
  std::vector<std::vector<int>> ranks{};  // for some of the draws, by node
};

DrawTally draw_series(const LawDraws& posterior, const DrawPlan& plan, std::span<const int> top,
                      std::span<const RankedNode> nodes, const Deadline& deadline, Batch& batch) {
  constexpr std::size_t stretches = 4;
  DrawTally tally{std::vector<double>(nodes.size())};
  const std::uint64_t first = plan.first_of(batch.index);
  const std::uint64_t length = plan.first_of(batch.index + 1) - first;
  const LawDraws::Draw draw = posterior.start(batch.random, length);
  std::vector<bool> hits;
  std::uint64_t stride = 1;  // the deadline may come at any draw, so it grows as they do
  for (; tally.draws < length && !deadline.expired(); ++tally.draws) {
    const std::vector<double> law = draw();
    for (const RankedNode& node : nodes)
      tally.squares[node.node] += std::pow(law[node.node] - node.importance, 2);
    if (tally.ranks.size() == plan.ranked) {
      for (std::size_t i = 1; 2 * i < plan.ranked; ++i)
        tally.ranks[i] = std::move(tally.ranks[2 * i]);
      tally.ranks.resize(plan.ranked / 2);
      stride *= 2;
    }
    if (tally.draws % stride == 0) {
      std::vector<int>& ranks = tally.ranks.emplace_back(law.size());
      for (int rank = 0; const int node : best_first(law)) ranks[node] = ++rank;
    }
    if (!plan.counts(first + tally.draws)) continue;
    const auto is_tiny = [&](int node) { return law[node] < least_resolved; };
    hits.push_back(is_top_set(top, law));
    tally.unresolved += hits.back() && std::ranges::any_of(top, is_tiny) ? 1 : 0;
  }
  tally.stretches.resize(std::min(stretches, hits.size()));
  for (std::size_t i = 0; i < hits.size(); ++i) {
    DrawTally::Stretch& stretch = tally.stretches[i * tally.stretches.size() / hits.size()];
    ++stretch.draws;
    stretch.hits += hits[i] ? 1 : 0;
  }
  return tally;
}

// The error is by batch means, and never below that of independent draws.
void add_pcs(const DrawTally& tally, RankSummary& summary) {
  // A weak prior can draw importances too small for their order to survive rounding. Past a share
  // of such draws, no `pcs` is better than a low one.
  constexpr double most_unresolved = 0.005;
  double hits = 0;
  double draws = 0;
  for (const DrawTally::Stretch& stretch : tally.stretches) {
    hits += stretch.hits;
    draws += stretch.draws;
  }
  summary.samples = static_cast<std::uint64_t>(draws);
  if (draws == 0) return;
  if (tally.unresolved > most_unresolved * draws) {
    summary.warnings.emplace_back(
        "the prior is so weak that many draws cannot be ranked within rounding, so there is no "
        "probability of correct selection");
    return;
  }
  Probability& pcs = summary.pcs.emplace(share_of(hits, summary.samples));
  double squares = 0;
  for (const DrawTally::Stretch& stretch : tally.stretches)
    squares += std::pow(stretch.hits - pcs.value * stretch.draws, 2);
  const auto count = static_cast<double>(tally.stretches.size());
  if (count > 1)
    pcs.std_error = std::max(pcs.std_error, std::sqrt(squares * count / (count - 1)) / draws);
}

// The middle 95% of each node's ranks, widened to hold its place.
void add_rank_intervals(const DrawTally& tally, RankSummary& summary) {
  std::vector<int> ranks(tally.ranks.size());
  const auto beyond = static_cast<std::ptrdiff_t>(ranks.size() / fewest_for_intervals);
  for (int place = 0; RankedNode & node : summary.nodes) {
    ++place;
    std::ranges::transform(tally.ranks, ranks.begin(),
                           [&](const auto& all) { return all[node.node]; });
    std::ranges::nth_element(ranks, ranks.begin() + beyond);
    node.rank_low = std::min(ranks[beyond], place);
    std::ranges::nth_element(ranks, ranks.begin() + beyond, std::greater());
    node.rank_high = std::max(ranks[beyond], place);
  }
}

}  // namespace

void draw_posterior(const LawDraws& posterior, const RankOptions& options, const Deadline& deadline,
                    RankSummary& summary) {
  const DrawPlan plan(posterior, options, summary.nodes.size());
  const std::vector<int> top = top_of(summary.nodes, options.top);
  DrawTally tally{std::vector<double>(summary.nodes.size())};
  run_batches({options.run.seed, threads_for(options.run, summary.warnings), deadline, plan.series},
              [&](Batch& batch) -> MergeBatch {
                return
                    [&, part = draw_series(posterior, plan, top, summary.nodes, deadline, batch)] {
                      tally.add(part);
                      return true;
                    };
              });
  if (tally.draws < plan.draws) summary.stop = stop_for(deadline);
  if (tally.draws < std::min(plan.draws, fewest_for_intervals)) throw Expired();
  add_pcs(tally, summary);
  if (tally.ranks.size() >= fewest_for_intervals) add_rank_intervals(tally, summary);
  if (!posterior.gives_errors) return;
  for (RankedNode& node : summary.nodes)
    node.std_error = std::sqrt(tally.squares[node.node] / static_cast<double>(tally.draws));
}

}  // namespace reckon
