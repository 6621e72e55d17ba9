#include "reckon/rank.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/vector_math.hpp"
#include "rank/policy.hpp"
#include "rank/ranking.hpp"
#include "rank/sensitivity.hpp"
#include "sampling/batch_runner.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

Beliefs beliefs_from(const Results& results, double prior) {
  constexpr double heaviest = 1e15;  // one more comparison still changes such a count
  const auto nodes = static_cast<int>(results.names.size());
  Beliefs beliefs(nodes, prior);
  for (const Outcome& outcome : results.outcomes) {
    const auto [low, high] = std::minmax(outcome.winner, outcome.loser);
    require(low >= 0 && low < high && high < nodes,
            "an outcome needs two different nodes from the list of names");
    require(outcome.weight >= 0 && outcome.weight <= heaviest,
            "an outcome's weight must be from 0 to 1e15");
    beliefs.add(outcome);
  }
  return beliefs;
}

// The errors are those of the normal approximation (Li, Xu, Peng and Chen, section III-B).
std::vector<RankedNode> ranked_nodes(const Beliefs& beliefs) {
  const int n = beliefs.size();
  const Sensitivity sensitivity(beliefs.means());
  std::vector<RankedNode> nodes;
  for (const int node : best_first(sensitivity.law()))
    nodes.push_back({node, std::max(sensitivity.law()[node], 0.0), {}});
  if (!beliefs.is_proper()) return nodes;
  Square variances(n);
  for (int a = 0; a < n; ++a) {
    for (int b = 0; b < n; ++b) variances[a][b] = beliefs.variance(a, b);
  }
  Square laplacian(n);
  sensitivity.fill_laplacian(variances, laplacian);
  std::vector<double> product(n);
  for (RankedNode& node : nodes) {
    multiply(laplacian, sensitivity.influence(node.node), product.data());
    node.std_error = std::sqrt(std::max(dot(product, sensitivity.influence(node.node)), 0.0));
  }
  return nodes;
}

// The posterior probability of correct selection (their equation 5), by Monte Carlo.
void draw_posterior(const Beliefs& beliefs, std::span<const int> top, const RankOptions& options,
                    const Deadline& deadline, RankSummary& summary) {
  // By default, time against the error of `pcs`: draws fill this many entries, within limits.
  constexpr double entries_in_all = 1.2e8;
  constexpr double fewest_draws = 200;
  constexpr double most_draws = 2e4;
  // A batch's overhead against how soon the run can stop.
  constexpr double entries_per_batch = 1e6;
  constexpr double most_in_a_batch = 500;
  // A weak prior can draw importances too small for their order to survive rounding. Past a share
  // of such draws, no `pcs` is better than a low one.
  constexpr double least_importance = 1e-11;
  constexpr double most_unresolved = 0.005;

  const double entries = 1.0 * beliefs.size() * beliefs.size();
  const std::uint64_t wanted =
      options.samples.value_or(std::clamp(entries_in_all / entries, fewest_draws, most_draws));
  const auto in_a_batch =
      static_cast<std::uint64_t>(std::clamp(entries_per_batch / entries, 1.0, most_in_a_batch));
  const auto draws_in = [&](std::uint64_t index) {
    return std::min(in_a_batch, wanted - index * in_a_batch);
  };
  double hits = 0;
  double unresolved = 0;
  const BatchRun run{options.run.seed, threads_for(options.run, summary.warnings), deadline,
                     (wanted - 1) / in_a_batch + 1};
  run_batches(run, [&](Batch& batch) -> MergeBatch {
    Square beats(beliefs.size());
    int right = 0;
    int too_small = 0;
    for (std::uint64_t i = 0; i < draws_in(batch.index); ++i) {
      beliefs.draw(batch.random, beats);
      const std::vector<double> law = stationary_law(beats);
      if (!is_top_set(top, law)) continue;
      const auto is_tiny = [&](int node) { return law[node] < least_importance; };
      ++(std::ranges::any_of(top, is_tiny) ? too_small : right);
    }
    return [&, right, too_small, draws = draws_in(batch.index)] {
      hits += right;
      unresolved += too_small;
      summary.samples += draws;
      return true;
    };
  });
  if (summary.samples > 0) summary.pcs = share_of(hits, summary.samples);
  if (unresolved > most_unresolved * static_cast<double>(summary.samples)) {
    summary.pcs.reset();
    summary.warnings.emplace_back(
        "the prior is so weak that many draws cannot be ranked within rounding, so there is no "
        "probability of correct selection");
  }
  if (summary.samples < wanted) summary.stop = stop_for(deadline);
}

std::vector<Pair> next_pairs(const Beliefs& beliefs, const RankOptions& options,
                             const Deadline& deadline) {
  std::vector<Pair> pairs;
  if (options.next == 0) return pairs;
  const auto allocator = make_allocator(options.policy, beliefs, options.top);
  const int count = std::min(options.next, beliefs.size() * (beliefs.size() - 1) / 2);
  do {
    allocator->set_aside(pairs.emplace_back(allocator->choose()));
  } while (std::ssize(pairs) < count && !deadline.expired());
  return pairs;
}

void warn_of_prior(const Results& results, const Beliefs& beliefs, std::span<const int> top,
                   const RankOptions& options, RankSummary& summary) {
  constexpr int weaker = 10;  // a larger step warns of more rankings; the message names it
  double from_prior = 0;
  double unmet = 0;
  for (const int a : top) {
    for (int b = 0; b < beliefs.size(); ++b) {
      if (a == b) continue;
      const double comparisons = beliefs.comparisons(a, b);
      from_prior += comparisons == 0 ? 1 : 2 * options.prior / (2 * options.prior + comparisons);
      unmet += comparisons == 0 ? 1 : 0;
    }
  }
  const double pairs = 1.0 * options.top * (beliefs.size() - 1);
  if (from_prior > pairs / 2) {
    summary.warnings.push_back(
        fmt::format("the prior, more than the data, decides this ranking: it has {:.0f}% of the "
                    "weight in the top nodes' pairs, of which {:.0f}% never met and count as even",
                    100 * from_prior / pairs, 100 * unmet / pairs));
  } else if (!is_top_set(top,
                         stationary_law(beliefs_from(results, options.prior / weaker).means()))) {
    summary.warnings.emplace_back(
        "the prior decides the cut: one ten times weaker gives another top set");
  }
}

RankSummary summarise(const Results& results, const RankOptions& options,
                      const Deadline& deadline) {
  const Beliefs beliefs = beliefs_from(results, options.prior);
  RankSummary summary;
  summary.nodes = ranked_nodes(beliefs);
  std::vector<int> top;
  for (const RankedNode& node : std::span(summary.nodes).first(options.top))
    top.push_back(node.node);
  for (int a = 0; a < beliefs.size(); ++a) {
    std::vector<double>& row = summary.comparisons.emplace_back();
    for (int b = 0; b < beliefs.size(); ++b) row.push_back(beliefs.comparisons(a, b));
  }
  warn_of_prior(results, beliefs, top, options, summary);
  if (is_tied_at_cut(summary.nodes, options.top))
    summary.warnings.emplace_back("nodes are tied at the cut, so which are on top is arbitrary");
  if (beliefs.is_proper()) {
    summary.next = next_pairs(beliefs, options, deadline);
    draw_posterior(beliefs, top, options, deadline, summary);
  } else {
    summary.warnings.emplace_back(
        "with no prior, a pair in which one side has never won has no posterior, so there are "
        "point estimates only");
  }
  return summary;
}

}  // namespace

RankSummary rank(const Results& results, const RankOptions& options) {
  const StandardArithmetic arithmetic;
  validate(options, results.names.size());
  const Deadline deadline = deadline_for(options.run.seconds, options.run);
  RankSummary summary = summarise(results, options, deadline);
  summary.seconds = deadline.elapsed();
  return summary;
}

RankSummary rank(Results& results, const Judge& judge, const RankOptions& options) {
  const StandardArithmetic arithmetic;
  validate(options, results.names.size());
  require(options.prior > 0, "choosing pairs needs a prior above 0");
  const Deadline deadline = deadline_for(options.run.seconds, options.run);
  Beliefs beliefs = beliefs_from(results, options.prior);
  const auto allocator = make_allocator(options.policy, beliefs, options.top);
  Stop stop = Stop::budget;
  std::string failure;
  try {
    while (results.outcomes.size() < options.budget) {
      deadline.check();
      const Pair pair = allocator->choose();
      beliefs.add(results.outcomes.emplace_back(judge(pair) ? Outcome{pair.a, pair.b}
                                                            : Outcome{pair.b, pair.a}));
      allocator->observed(pair);
      if (options.progress) options.progress(results.outcomes.size());
    }
  } catch (const Expired&) {
    stop = stop_for(deadline);
  } catch (const std::runtime_error& error) {
    stop = Stop::failed;
    failure = error.what();
  }
  // What was paid for deserves its `pcs`, even if the asking took all the time.
  constexpr double grace = 0.1;  // seconds past the limit
  RankSummary summary =
      summarise(results, options, deadline.expired() ? Deadline(grace, nullptr) : deadline);
  summary.stop = stop;
  summary.failure = failure;
  summary.seconds = deadline.elapsed();
  return summary;
}

}  // namespace reckon
