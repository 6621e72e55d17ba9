#include "rank/ranking.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cassert>
#include <cmath>

#include "rank/algebra.hpp"
#include "rank/fitted/contenders.hpp"
#include "system/machine.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

// Importances this close are tied: the solver's rounding against a real difference missed.
constexpr double relative_tie = 1e-10;
constexpr std::size_t most_in_a_table = 10000;  // nodes, for an entry for each pair

// Sorting needs ties that are transitive, so it looks at the first 33 bits alone.
std::uint64_t rounded(double importance) {
  return importance < least_resolved
             ? 0
             : (std::bit_cast<std::uint64_t>(importance) + (1U << 18)) >> 19;
}

}  // namespace

// A policy compares some pairs far more than others, which an even prior would take for merit.
RankOptions with_centre_chosen(RankOptions options, const Meetings* meetings) {
  if (options.centre != Centre::automatic) return options;
  const bool has_own_prior = !options.fits_prior || options.prior != RankOptions().prior;
  const bool have_all_met =
      meetings != nullptr && std::ssize(meetings->all()) == meetings->possible_pairs();
  options.centre = has_own_prior || have_all_met ? Centre::even : Centre::fitted;
  return options;
}

void validate(const RankOptions& options, std::size_t nodes) {
  // Beyond these, rounding loses the prior beside the data, or the data beside the prior.
  constexpr double weakest_prior = 1e-6;
  constexpr double strongest_prior = 1e9;
  validate(options.run);
  require(nodes >= 2, fmt::format("a ranking needs 2 nodes or more, not {}", nodes));
  require(
      nodes <= most_in_a_table || !holds_every_pair(options),
      fmt::format("{} nodes need the fitted centre and the policy dam; the others take up to {}",
                  nodes, most_in_a_table));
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
  const int n = static_cast<int>(nodes);
  const double tables = options.centre == Centre::even ? 13 : holds_every_pair(options) ? 4 : 17;
  const double side = holds_every_pair(options) ? n : Contenders::number_for(n, options);
  const double tabulated = options.tabulates && nodes <= most_in_a_table ? n : 0;
  const double bytes = sizeof(double) * (tables * side * side + tabulated * tabulated);
  require(bytes <= memory_limit(options.run),
          fmt::format("{} nodes need about {} of memory, more than the limit allows", nodes,
                      format_bytes(bytes)));
}

std::vector<int> best_first(std::span<const double> law) {
  std::vector<std::pair<std::uint64_t, int>> keys(law.size());
  for (int node = 0; node < std::ssize(law); ++node) keys[node] = {~rounded(law[node]), node};
  std::ranges::sort(keys);
  std::vector<int> order(law.size());
  std::ranges::transform(keys, order.begin(), [](const auto& key) { return key.second; });
  return order;
}

std::vector<RankedNode> ranked_nodes(std::span<const double> law, const Meetings& meetings) {
  std::vector<RankedNode> by_node(law.size());
  for (const Meeting& meeting : meetings.all()) {
    by_node[meeting.a].games += meeting.games();
    by_node[meeting.b].games += meeting.games();
    by_node[meeting.a].wins += meeting.wins;
    by_node[meeting.b].wins += meeting.losses;
  }
  std::vector<RankedNode> nodes;
  for (const int node : best_first(law)) {
    nodes.push_back(by_node[node]);
    nodes.back().node = node;
    nodes.back().importance = law[node] < least_resolved ? 0 : law[node];
  }
  return nodes;
}

std::vector<int> top_of(std::span<const RankedNode> nodes, int top) {
  std::vector<int> chosen(top);
  std::ranges::transform(nodes.first(top), chosen.begin(), &RankedNode::node);
  return chosen;
}

std::vector<std::vector<double>> table_of(const Meetings& meetings, const RankOptions& options) {
  const std::size_t n = meetings.nodes();
  if (!options.tabulates || n > most_in_a_table) return {};
  std::vector table(n, std::vector<double>(n));
  for (const Meeting& meeting : meetings.all())
    table[meeting.a][meeting.b] = table[meeting.b][meeting.a] = meeting.games();
  return table;
}

bool is_top_set(std::span<const int> chosen, std::span<const double> law) {
  double lowest = 1;
  for (const int node : chosen) lowest = std::min(lowest, std::max(law[node], least_resolved));
  const auto is_above = [&](double importance) { return importance > lowest * (1 + relative_tie); };
  return std::ranges::count_if(law, is_above) ==
         std::ranges::count_if(chosen, [&](int node) { return is_above(law[node]); });
}

bool is_tied_at_cut(std::span<const RankedNode> nodes, int top) {
  assert(top >= 1 && top < std::ssize(nodes));
  return nodes[top - 1].importance <= nodes[top].importance * (1 + relative_tie);
}

// The error is kept from zero by half a hit and half a miss.
Probability share_of(double hits, std::uint64_t count) {
  const auto all = static_cast<double>(count);
  assert(count > 0 && hits <= all);
  const double inside = std::clamp(hits, 0.5, all - 0.5) / all;
  return {hits / all, std::sqrt(inside * (1 - inside) / all)};
}

}  // namespace reckon
