#include "rank/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/disjoint_sets.hpp"
#include "core/text.hpp"
#include "core/vector_math.hpp"
#include "rank/policy.hpp"
#include "rank/ranking.hpp"
#include "rank/sensitivity.hpp"
#include "rank/variates.hpp"
#include "sampling/batch_runner.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

// Row k has the derivatives of node k's importance by the strengths.
Square strength_gradients(const Beliefs& beliefs, const Sensitivity& sensitivity,
                          const Deadline& deadline) {
  const int n = beliefs.size();
  const std::span<const double> law = sensitivity.law();
  Square laplacian(n);
  for (int a = 0; a < n; ++a) {
    for (int b = 0; b < a; ++b) {
      const double pull = beliefs.slope(a, b) * (law[a] + law[b]) / (n - 1);
      laplacian[a][b] = laplacian[b][a] = -pull;
      laplacian[a][a] += pull;
      laplacian[b][b] += pull;
    }
  }
  return multiply(sensitivity.influences(), laplacian, deadline);
}

// The normal approximation (Li, Xu, Peng and Chen, section III-B), and the strengths' part by the
// delta method.
std::vector<double> importance_variances(const Beliefs& beliefs,
                                         const std::optional<Precision>& precision,
                                         const Deadline& deadline) {
  const int n = beliefs.size();
  const Sensitivity sensitivity(beliefs.means(), deadline);
  std::vector<double> result(n);
  const auto add_forms = [&](const Square& rows, const Square& form) {
    const Square products = multiply(rows, form, deadline);
    for (int k = 0; k < n; ++k) result[k] += dot({rows[k], result.size()}, products[k]);
  };
  Square variances(n);
  for (int a = 0; a < n; ++a) {
    for (int b = 0; b < a; ++b) variances[a][b] = variances[b][a] = beliefs.own_variance(a, b);
  }
  Square laplacian(n);
  sensitivity.fill_laplacian(variances, laplacian);
  add_forms(sensitivity.influences(), laplacian);
  if (precision)
    add_forms(strength_gradients(beliefs, sensitivity, deadline), precision->inverse(deadline));
  return result;
}

std::vector<double> draw_strengths(const Beliefs& beliefs,
                                   const std::optional<Precision>& precision, Random& random) {
  if (!precision || !beliefs.strengths()) return {};
  std::vector<double> strengths(beliefs.size());
  for (double& strength : strengths) strength = draw_normal(random);
  precision->correlate(strengths);
  for (int i = 0; i < beliefs.size(); ++i) strengths[i] += beliefs.strengths()->means()[i];
  return strengths;
}

// A node that hardly ever loses leaves the others less than the quick solver can put in order.
std::vector<double> law_to_the_cut(const Square& beats, int top, const Deadline& deadline) {
  constexpr double least_trusted = 1e-11;
  std::vector<double> law = stationary_law(beats, deadline);
  if (std::ranges::count_if(law, [](double share) { return share > least_trusted; }) >= top)
    return law;
  return fine_stationary_law(beats, deadline);
}

// The posterior probability of correct selection (their equation 5), by Monte Carlo.
void draw_posterior(const Beliefs& beliefs, const std::optional<Precision>& precision,
                    std::span<const int> top, const RankOptions& options, const Deadline& deadline,
                    RankSummary& summary) {
  // By default, time against the error of `pcs`: draws fill this many entries, within limits.
  constexpr double entries_in_all = 1.2e8;
  constexpr double fewest_draws = 200;
  constexpr double most_draws = 2e4;
  // A batch's overhead against how soon the run can stop.
  constexpr double entries_per_batch = 1e6;
  constexpr double most_in_a_batch = 500;
  // A weak prior can draw importances too small for their order to survive rounding. Past a share
  // of such draws, no `pcs` is better than a low one.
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
      beliefs.draw(draw_strengths(beliefs, precision, batch.random), batch.random, beats);
      const std::vector<double> law = law_to_the_cut(beats, options.top, deadline);
      if (!is_top_set(top, law)) continue;
      const auto is_tiny = [&](int node) { return law[node] < least_resolved; };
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
  const auto allocator = make_allocator(options.policy, beliefs, options.top, deadline);
  const int count = std::min(options.next, beliefs.size() * (beliefs.size() - 1) / 2);
  do {
    allocator->set_aside(pairs.emplace_back(allocator->choose()));
  } while (std::ssize(pairs) < count && !deadline.expired());
  return pairs;
}

void warn_of_even_prior(const Results& results, const Beliefs& beliefs, std::span<const int> top,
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
  } else if (!is_top_set(
                 top,
                 stationary_law(
                     beliefs_from(results, options.prior / weaker, options.halve_draws).means()))) {
    summary.warnings.emplace_back(
        "the prior decides the cut: one ten times weaker gives another top set");
  }
}

void warn_of_fitted_prior(const Results& results, const Beliefs& beliefs,
                          const Strengths& strengths, std::span<const int> top,
                          RankSummary& summary) {
  double from_prior = 0;
  for (const int node : top)
    from_prior += strengths.share_from_prior(node) / static_cast<double>(top.size());
  if (!strengths.is_settled()) {
    summary.warnings.emplace_back(
        "the fit of the strengths had not settled when it ended, so these figures cannot be "
        "trusted");
  } else if (from_prior > 0.1 && strengths.is_at_widest()) {
    summary.warnings.emplace_back(
        "the results have too few upsets to show how far apart the strengths are, so the "
        "importances and their errors depend much on the prior");
  } else if (from_prior > 0.5) {
    summary.warnings.push_back(
        fmt::format("the prior, more than the data, decides this ranking: it has {:.0f}% of the "
                    "weight in the top nodes' strengths",
                    100 * from_prior));
  }
  DisjointSets<int> groups(beliefs.size());
  for (const Outcome& outcome : results.outcomes) {
    if (beliefs.comparisons(outcome.winner, outcome.loser) > 0)
      groups.unite(outcome.winner, outcome.loser);
  }
  // A node with no result at all is no group.
  const auto apart = std::ranges::find_if(summary.nodes, [&](const RankedNode& node) {
    return groups.find(node.node) != groups.find(top[0]) &&
           std::ranges::max(summary.comparisons[node.node]) > 0;
  });
  if (apart == summary.nodes.end()) return;
  summary.warnings.push_back(fmt::format(
      "no chain of results joins {} and {}, so their groups are taken as equally strong",
      quote(results.names[top[0]]), quote(results.names[apart->node])));
}

void add_uncertainty(const Beliefs& beliefs, std::span<const int> top, const RankOptions& options,
                     const Deadline& deadline, RankSummary& summary) {
  std::optional<Precision> precision;
  if (beliefs.strengths()) precision.emplace(beliefs.strengths()->precision(), deadline);
  const std::vector<double> variances = importance_variances(beliefs, precision, deadline);
  for (RankedNode& node : summary.nodes)
    node.std_error = std::sqrt(std::max(variances[node.node], 0.0));
  summary.next = next_pairs(beliefs, options, deadline);
  draw_posterior(beliefs, precision, top, options, deadline, summary);
}

}  // namespace

RankSummary summarise(const Results& results, const RankOptions& options,
                      const Deadline& deadline) {
  Beliefs beliefs = beliefs_from(results, options.prior, options.halve_draws);
  if (options.centre == Centre::fitted) beliefs.fit_centres(options.fits_prior, deadline);
  RankSummary summary;
  summary.prior = beliefs.prior();
  summary.centre = options.centre;
  const std::vector<double> law = stationary_law(beliefs.means());
  std::vector<int> top = best_first(law);
  for (const int node : top) summary.nodes.push_back({node, law[node], {}});
  top.resize(options.top);
  for (int a = 0; a < beliefs.size(); ++a) {
    std::vector<double>& row = summary.comparisons.emplace_back();
    for (int b = 0; b < beliefs.size(); ++b) row.push_back(beliefs.comparisons(a, b));
  }
  if (const auto& strengths = beliefs.strengths()) {
    warn_of_fitted_prior(results, beliefs, *strengths, top, summary);
  } else {
    warn_of_even_prior(results, beliefs, top, options, summary);
  }
  if (is_tied_at_cut(summary.nodes, options.top))
    summary.warnings.emplace_back("nodes are tied at the cut, so which are on top is arbitrary");
  if (!beliefs.is_proper()) {
    summary.warnings.emplace_back(
        "with no prior, a pair in which one side has never won has no posterior, so there are "
        "point estimates only");
    return summary;
  }
  try {
    add_uncertainty(beliefs, top, options, deadline, summary);
  } catch (const Expired&) {
    summary.stop = stop_for(deadline);
    summary.warnings.emplace_back("the run ended before it could say how sure this ranking is");
  }
  return summary;
}

}  // namespace reckon
