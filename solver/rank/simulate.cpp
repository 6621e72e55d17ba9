#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>

#include "rank/even/beliefs.hpp"
#include "rank/fitted/importances.hpp"
#include "rank/fitted/strengths.hpp"
#include "rank/policy.hpp"
#include "rank/ranking.hpp"
#include "sampling/batch_runner.hpp"
#include "sampling/batch_sums.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

// Multiples of a round step (1, 2, 5, 10, ...), and the whole.
std::vector<std::uint64_t> checkpoints(std::uint64_t budget) {
  constexpr int most_points = 30;  // the curve's detail against a stationary law for each
  assert(budget >= 1);
  std::uint64_t step = 1;
  for (int i = 0; budget / step > most_points; ++i) step = i % 3 == 1 ? step / 2 * 5 : step * 2;
  std::vector<std::uint64_t> budgets;
  for (std::uint64_t i = 1; i <= (budget - 1) / step; ++i) budgets.push_back(i * step);
  budgets.push_back(budget);
  return budgets;
}

Square checked_truth(const std::vector<std::vector<double>>& truth) {
  Square beats(static_cast<int>(truth.size()));
  for (int a = 0; a < beats.size(); ++a) {
    require(truth[a].size() == truth.size(), "the truth must be a square matrix");
    for (int b = a + 1; b < beats.size(); ++b) {
      require(truth[a][b] >= 0 && truth[a][b] <= 1, "the truth must hold probabilities");
      beats[a][b] = truth[a][b];
      beats[b][a] = 1 - truth[a][b];
    }
  }
  return beats;
}

std::vector<RankedNode> true_ranking(std::span<const double> law, const Meetings& meetings) {
  std::vector<RankedNode> nodes = ranked_nodes(law, meetings);
  // Nodes that are tied share their places.
  for (int first = 0, end = 1; end <= std::ssize(nodes); ++end) {
    if (end < std::ssize(nodes) && is_tied_at_cut(nodes, end)) continue;
    for (RankedNode& node : std::span(nodes).subspan(first, end - first)) {
      node.std_error = 0;
      node.rank_low = first + 1;
      node.rank_high = end;
    }
    first = end;
  }
  return nodes;
}

struct Simulation {
  // Adds to `counts`: for each checkpoint a right selection, then each node's wins against each,
  // and last the prior.
  void run_trial(Random random, std::vector<double>& counts) const {
    assert(counts.size() == place_of(law.size(), 1));
    const int n = beats.size();
    // Ties go to the first, so the order of the truth must tell the policy nothing.
    std::vector<int> real(n);
    std::iota(real.begin(), real.end(), 0);
    random.shuffle(real);
    Meetings meetings(n);
    const auto allocator = make_allocator(meetings, options, deadline);
    std::optional<Strengths> fit;
    std::uint64_t spent = 0;
    for (std::size_t point = 0; point < budgets.size(); ++point) {
      for (; spent < budgets[point]; ++spent) {
        if (spent % 256 == 0) deadline.check();
        const auto [a, b] = allocator->choose();
        const bool wins = random.uniform() < beats[real[a]][real[b]];
        allocator->observed(meetings.add(wins ? Outcome{a, b} : Outcome{b, a}));
      }
      if (options.centre == Centre::fitted) fit.emplace(meetings, options, deadline);
      std::vector<int> chosen =
          best_first(fit ? mean_importances(meetings, fit->means())
                         : stationary_law(Beliefs(meetings, options.prior).means(), deadline));
      chosen.resize(options.top);
      for (int& node : chosen) node = real[node];
      counts[point] += is_top_set(chosen, law) ? 1 : 0;
    }
    deadline.check();  // or a fit may have been cut short
    counts.back() += fit ? fit->means().prior : 0;
    for (const Meeting& meeting : meetings.all()) {
      counts[place_of(real[meeting.a], real[meeting.b])] += meeting.wins;
      counts[place_of(real[meeting.b], real[meeting.a])] += meeting.losses;
    }
  }

  [[nodiscard]] std::size_t place_of(std::size_t a, std::size_t b) const {
    return budgets.size() + a * law.size() + b;
  }

  const RankOptions& options;
  Deadline deadline;
  Square beats;
  std::vector<double> law = stationary_law(beats);
  std::vector<std::uint64_t> budgets = checkpoints(options.budget);
};

}  // namespace

RankSummary simulate(const std::vector<std::vector<double>>& truth, const RankOptions& given) {
  const StandardArithmetic arithmetic;
  const RankOptions options = with_centre_chosen(given, nullptr);
  RankOptions dense = options;
  dense.centre = Centre::even;  // its limits are those of holding every pair, as a trial does
  validate(dense, truth.size());
  require(options.prior > 0, "choosing pairs needs a prior above 0");
  require(options.budget >= 1, "the budget must be 1 or more");
  const Simulation simulation{options, deadline_for(options.run.seconds, options.run),
                              checked_truth(truth)};
  std::uint64_t digest = derive_seed(options.run.seed, options.budget);
  for (const double importance : simulation.law)
    digest = derive_seed(digest, std::llround(importance * 1e6));
  begin_call(digest);
  RankSummary summary;
  summary.prior = options.prior;
  summary.centre = options.centre;
  Meetings mean_trial(simulation.beats.size());
  summary.nodes = true_ranking(simulation.law, mean_trial);
  if (is_tied_at_cut(summary.nodes, options.top))
    summary.warnings.emplace_back("the truth has a tie at the cut, so either node counts as right");

  // A batch's overhead against how soon the run can stop. Work is comparisons times nodes.
  constexpr int work_per_batch = 200000;
  constexpr int most_trials = 100;
  const std::uint64_t in_a_batch =
      std::clamp<std::uint64_t>(work_per_batch / options.budget / truth.size(), 1, most_trials);
  const auto end_of = [&](std::uint64_t index) {
    return std::min((index + 1) * in_a_batch, options.trials);
  };
  std::vector<double> totals(simulation.place_of(truth.size(), 1));
  share_batches<std::vector<double>>(
      {0, threads_for(options.run, summary.warnings), simulation.deadline,
       (options.trials - 1) / in_a_batch + 1},
      [&, size = totals.size()](Batch& batch) {
        std::vector<double> counts(size);
        for (std::uint64_t trial = batch.index * in_a_batch; trial < end_of(batch.index); ++trial) {
          simulation.run_trial(Random(options.run.seed, trial), counts);
        }
        return counts;
      },
      [&](std::uint64_t index, const std::vector<double>& counts) {
        add_to(totals, counts);
        summary.samples = end_of(index);
        if (options.progress) options.progress(summary.samples);
        return true;
      });

  summary.stop = summary.samples == options.trials ? Stop::budget : stop_for(simulation.deadline);
  summary.seconds = simulation.deadline.elapsed();
  if (summary.samples == 0) return summary;
  for (std::size_t point = 0; point < simulation.budgets.size(); ++point) {
    summary.pcs_curve.emplace_back(simulation.budgets[point],
                                   share_of(totals[point], summary.samples));
  }
  summary.pcs = summary.pcs_curve.back().second;
  if (options.centre == Centre::fitted && options.fits_prior)
    summary.prior = totals.back() / static_cast<double>(summary.samples);
  for (int a = 0; a < mean_trial.nodes(); ++a) {
    for (int b = a + 1; b < mean_trial.nodes(); ++b) {
      for (const auto [winner, loser] : {Pair{a, b}, {b, a}}) {
        mean_trial.add(
            {winner, loser,
             totals[simulation.place_of(winner, loser)] / static_cast<double>(summary.samples)});
      }
    }
  }
  summary.nodes = true_ranking(simulation.law, mean_trial);
  summary.comparisons = table_of(mean_trial, options);
  return summary;
}

}  // namespace reckon
