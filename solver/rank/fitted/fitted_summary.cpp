#include "rank/fitted/fitted_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "core/disjoint_sets.hpp"
#include "core/text.hpp"
#include "rank/fitted/importances.hpp"
#include "rank/fitted/parameter_chain.hpp"
#include "rank/policy.hpp"
#include "rank/posterior.hpp"
#include "rank/ranking.hpp"

namespace reckon {
namespace {

void warn_of_fit(const Strengths& fit, std::span<const int> top, RankSummary& summary) {
  double from_prior = 0;
  for (const int node : top)
    from_prior += fit.share_from_prior(node) / static_cast<double>(top.size());
  if (!fit.is_settled()) {
    summary.warnings.emplace_back(
        "the fit of the strengths had not settled when it ended, so these figures cannot be "
        "trusted");
  } else if (from_prior > 0.1 && fit.means().spread > wide_spread) {
    summary.warnings.emplace_back(
        "the results have too few upsets to show how far apart the strengths are, so the "
        "importances and their errors depend much on the prior");
  } else if (from_prior > 0.5) {
    summary.warnings.push_back(
        fmt::format("the prior, more than the data, decides this ranking: it has {:.0f}% of the "
                    "weight in the top nodes' strengths",
                    100 * from_prior));
  }
}

void warn_of_groups(const Strengths& fit, std::span<const std::string> names,
                    RankSummary& summary) {
  DisjointSets<int> groups(names.size());
  for (const Strengths::Link& link : fit.links()) groups.unite(link.a, link.b);
  const int best = summary.nodes[0].node;
  // A node with no result at all is no group.
  const auto apart = std::ranges::find_if(summary.nodes, [&](const RankedNode& node) {
    return groups.find(node.node) != groups.find(best) && node.games > 0;
  });
  if (apart == summary.nodes.end()) return;
  summary.warnings.push_back(fmt::format(
      "no chain of results joins {} and {}, so their groups are taken as equally strong",
      quote(names[best]), quote(names[apart->node])));
}

// In pairs' chances drawn.
double work_of_sweep(std::span<const NodeBlock> blocks) {
  double work = 0;
  for (const NodeBlock& block : blocks) {
    for (const NodeBlock::Border& border : block.borders)
      work += std::min((border.wins + border.losses) / 6, 3.0);
    ++work;
  }
  return work;
}

void draw_by_chains(const Meetings& meetings, const Strengths& fit, const RankOptions& options,
                    const Deadline& deadline, RankSummary& summary) {
  // Chains start near the posterior, and the nearer the more results there are.
  constexpr double work_of_warm_up = 2e5;
  constexpr double fewest_sweeps = 25;
  constexpr double most_sweeps = 200;
  deadline.check();
  const std::vector<NodeBlock> blocks = blocks_of(fit);
  const double work = work_of_sweep(blocks);
  const double least_warm_up = std::clamp(work_of_warm_up / work, fewest_sweeps, most_sweeps);
  const auto start = [&](Random& random, std::uint64_t length) {
    ParameterChain chain(fit, blocks, random);
    const double warm_up =
        std::clamp(static_cast<double>(length) / 10, least_warm_up, 10 * least_warm_up);
    for (int sweep = 0; sweep < warm_up; ++sweep) {
      deadline.check();
      chain.sweep(true);
    }
    return [&, chain = std::move(chain)]() mutable {
      return draw_importances(meetings, chain.sweep(false), random);
    };
  };
  const double head = head_size(meetings);
  draw_posterior({start, work + head * head / 2 + 3.0 * meetings.nodes(), true}, options, deadline,
                 summary);
}

}  // namespace

void summarise_fitted(const Meetings& meetings, std::span<const std::string> names,
                      const RankOptions& options, const Deadline& deadline, RankSummary& summary) {
  // A lead of 400 Elo points is odds of 10 to 1.
  constexpr double mean_elo = 1500;
  constexpr double elo_points = 400 / std::numbers::ln10;
  const Strengths fit(meetings, options, deadline);
  summary.prior = fit.means().prior;
  summary.nodes = ranked_nodes(mean_importances(meetings, fit.means()), meetings);
  for (RankedNode& node : summary.nodes) {
    node.strength = fit.means().strengths[node.node];
    node.elo = mean_elo + elo_points * *node.strength;
  }
  warn_of_fit(fit, top_of(summary.nodes, options.top), summary);
  warn_of_groups(fit, names, summary);
  summary.next = next_pairs(meetings, options, deadline, &fit);
  draw_by_chains(meetings, fit, options, deadline, summary);
}

}  // namespace reckon
