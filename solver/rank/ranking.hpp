// What ranking and simulation share.
#pragma once

#include <span>

#include "rank/meetings.hpp"

namespace reckon {

/// With the centre even or fitted. `meetings` are all that there will be; null if more are to come.
RankOptions with_centre_chosen(RankOptions options, const Meetings* meetings);

/// Throws UsageError for options out of range, or too many nodes for the memory.
void validate(const RankOptions& options, std::size_t nodes);

/// The nodes, best first. Equals keep their order.
std::vector<int> best_first(std::span<const double> law);

/// The same, with their importances and results.
std::vector<RankedNode> ranked_nodes(std::span<const double> law, const Meetings& meetings);

std::vector<int> top_of(std::span<const RankedNode> nodes, int top);

/// RankSummary::comparisons, if the options ask for it.
std::vector<std::vector<double>> table_of(const Meetings& meetings, const RankOptions& options);

/// Whether no node outside `chosen` is above one inside, beyond rounding.
bool is_top_set(std::span<const int> chosen, std::span<const double> law);

bool is_tied_at_cut(std::span<const RankedNode> nodes, int top);

Probability share_of(double hits, std::uint64_t count);

}  // namespace reckon
