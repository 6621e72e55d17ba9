#include "rank/ranking.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <cmath>
#include <numeric>
#include <set>

#include "system/machine.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

// Importances this close are tied: the solver's rounding against a real difference missed.
constexpr double relative_tie = 1e-10;
constexpr double absolute_tie = 1e-15;
constexpr double sorting_grid = 0x1p44;  // steps in 1; sorting needs ties that are transitive

bool have_all_met(const Results& results) {
  const std::size_t nodes = results.names.size();
  const std::size_t all = nodes * (nodes - 1) / 2;
  if (results.outcomes.size() < all) return false;
  std::set<std::pair<int, int>> pairs;
  for (const Outcome& outcome : results.outcomes) {
    if (outcome.weight > 0)
      pairs.insert(std::pair<int, int>(std::minmax(outcome.winner, outcome.loser)));
  }
  return pairs.size() == all;
}

}  // namespace

// A policy compares some pairs far more than others, which an even prior would take for merit.
RankOptions with_centre_chosen(RankOptions options, const Results* results) {
  if (options.centre != Centre::automatic) return options;
  const bool has_own_prior = !options.fits_prior || options.prior != RankOptions().prior;
  const bool is_even = has_own_prior || (results != nullptr && have_all_met(*results));
  options.centre = is_even ? Centre::even : Centre::fitted;
  return options;
}

void validate(const RankOptions& options, std::size_t nodes) {
  constexpr std::size_t most_nodes = 10000;  // time is cubic in them
  // Beyond these, rounding loses the prior beside the data, or the data beside the prior.
  constexpr double weakest_prior = 1e-6;
  constexpr double strongest_prior = 1e9;
  const double matrices_held = options.centre == Centre::even ? 14 : 18;
  validate(options.run);
  require(nodes >= 2 && nodes <= most_nodes,
          fmt::format("a ranking needs from 2 to {} nodes, not {}", most_nodes, nodes));
  require(options.top >= 1 && static_cast<std::size_t>(options.top) < nodes,
          fmt::format("with {} nodes, the top must be from 1 to {}, not {}", nodes, nodes - 1,
                      options.top));
  require(
      options.prior == 0 || (options.prior >= weakest_prior && options.prior <= strongest_prior),
      "the prior must be 0, or from 1e-6 to 1e9");
  require(options.prior > 0 || options.centre == Centre::even,
          "a fitted centre needs a prior above 0");
  require(options.next >= 0, "the number of next pairs must be 0 or more");
  require(options.samples.value_or(1) >= 1, "the number of samples must be 1 or more");
  require(options.trials >= 1, "the number of trials must be 1 or more");
  const double bytes = matrices_held * sizeof(double) * static_cast<double>(nodes * nodes);
  require(bytes <= memory_limit(options.run),
          fmt::format("{} nodes need about {} of memory, more than the limit allows", nodes,
                      format_bytes(bytes)));
}

std::vector<int> best_first(std::span<const double> law) {
  std::vector<int> order(law.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](int node) { return std::round(law[node] * sorting_grid); });
  return order;
}

bool is_top_set(std::span<const int> chosen, std::span<const double> law) {
  double lowest = 1;
  for (const int node : chosen) lowest = std::min(lowest, law[node]);
  const auto is_above = [&](double importance) { return importance > lowest * (1 + relative_tie); };
  return std::ranges::count_if(law, is_above) ==
         std::ranges::count_if(chosen, [&](int node) { return is_above(law[node]); });
}

bool is_tied_at_cut(std::span<const RankedNode> nodes, int top) {
  assert(top >= 1 && top < std::ssize(nodes));
  return nodes[top - 1].importance <= nodes[top].importance * (1 + relative_tie) + absolute_tie;
}

// The error is kept from zero by half a hit and half a miss.
Probability share_of(double hits, std::uint64_t count) {
  const auto all = static_cast<double>(count);
  assert(count > 0 && hits <= all);
  const double inside = std::clamp(hits, 0.5, all - 0.5) / all;
  return {hits / all, std::sqrt(inside * (1 - inside) / all)};
}

}  // namespace reckon
