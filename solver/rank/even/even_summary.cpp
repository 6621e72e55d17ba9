#include "rank/even/even_summary.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/vector_math.hpp"
#include "rank/even/beliefs.hpp"
#include "rank/even/sensitivity.hpp"
#include "rank/policy.hpp"
#include "rank/posterior.hpp"
#include "rank/ranking.hpp"

namespace reckon {
namespace {

// The normal approximation (Li, Xu, Peng and Chen, section III-B).
void add_errors(const Beliefs& beliefs, const Deadline& deadline, RankSummary& summary) {
  const int n = beliefs.size();
  const Sensitivity sensitivity(beliefs.means(), deadline);
  Square variances(n);
  for (int a = 0; a < n; ++a) {
    for (int b = 0; b < a; ++b) variances[a][b] = variances[b][a] = beliefs.variance(a, b);
  }
  Square laplacian(n);
  sensitivity.fill_laplacian(variances, laplacian);
  const Square products = multiply(sensitivity.influences(), laplacian, deadline);
  for (RankedNode& node : summary.nodes) {
    const double variance =
        dot({products[node.node], summary.nodes.size()}, sensitivity.influence(node.node));
    node.std_error = std::sqrt(std::max(variance, 0.0));
  }
}

void warn_of_even_prior(const Meetings& meetings, const Beliefs& beliefs,
                        const RankOptions& options, RankSummary& summary) {
  constexpr int weaker = 10;  // a larger step warns of more rankings; the message names it
  const std::vector<int> top = top_of(summary.nodes, options.top);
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
  } else if (!is_top_set(top, stationary_law(Beliefs(meetings, options.prior / weaker).means()))) {
    summary.warnings.emplace_back(
        "the prior decides the cut: one ten times weaker gives another top set");
  }
}

}  // namespace

void summarise_even(const Meetings& meetings, const RankOptions& options, const Deadline& deadline,
                    RankSummary& summary) {
  const Beliefs beliefs(meetings, options.prior);
  summary.nodes = ranked_nodes(stationary_law(beliefs.means()), meetings);
  warn_of_even_prior(meetings, beliefs, options, summary);
  if (!beliefs.is_proper()) {
    summary.warnings.emplace_back(
        "with no prior, a pair in which one side has never won has no posterior, so there are "
        "point estimates only");
    return;
  }
  add_errors(beliefs, deadline, summary);
  summary.next = next_pairs(meetings, options, deadline);
  const auto start = [&](Random& random, std::uint64_t /*length*/) {
    return [&] { return stationary_law(beliefs.draw(random), deadline); };
  };
  draw_posterior({start, beliefs.size() * (beliefs.size() / 2.0)}, options, deadline, summary);
}

}  // namespace reckon
