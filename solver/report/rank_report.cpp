#include "report/rank_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/names.hpp"

namespace reckon {
namespace {

constexpr double two_sided = 1.96;

std::span<const RankedNode> leaders(const RankReport& report, std::size_t below_cut) {
  const auto& nodes = report.summary.nodes;
  return std::span(nodes).first(std::min(nodes.size(), report.options.top + below_cut));
}

// Halves come of draws, and other fractions of weights and of trials.
std::string games_text(double games) {
  return fmt::format("{:.{}f}", games, games == std::floor(games) ? 0 : 1);
}

std::string importance_text(const RankedNode& node) {
  return with_digits_for(node.importance, node.std_error.value_or(0));
}

// A row for each column that the node has: its heading and its cell.
Rows node_cells(const RankReport& report, const RankedNode& node, int place) {
  Rows cells{{"rank", std::to_string(place)},
             {"node", report.names[node.node]},
             {report.simulated ? "true importance" : "importance", importance_text(node)}};
  if (report.simulated) return cells;
  cells.emplace_back("std. error",
                     node.std_error ? with_digits_for(*node.std_error, *node.std_error) : "none");
  if (node.rank_low && node.rank_high) {
    cells.emplace_back("95% ranks", node.rank_low == node.rank_high
                                        ? std::to_string(*node.rank_low)
                                        : fmt::format("{} to {}", *node.rank_low, *node.rank_high));
  }
  if (node.strength && node.elo) {
    cells.emplace_back("strength",
                       fmt::format("{:.2f}", std::round(100 * *node.strength) / 100 + 0.0));
    cells.emplace_back("Elo", std::to_string(std::lround(*node.elo)));
  }
  cells.emplace_back("games", games_text(node.games));
  cells.emplace_back("wins", games_text(node.wins));
  return cells;
}

Grid ranking_grid(const RankReport& report, std::size_t below_cut) {
  Grid grid(1);
  int place = 0;
  for (const RankedNode& node : leaders(report, below_cut)) {
    if (place == report.options.top) grid.push_back({"---", "the cut"});
    grid.emplace_back();
    for (auto& [heading, cell] : node_cells(report, node, ++place)) {
      if (place == 1) grid[0].push_back(heading);
      grid.back().push_back(std::move(cell));
    }
  }
  if (place < std::ssize(report.names))
    grid.push_back({"...", fmt::format("{} more in --json", report.names.size() - place)});
  return grid;
}

Rows fact_rows(const RankReport& report) {
  const RankSummary& summary = report.summary;
  const RankOptions& options = report.options;
  Rows rows;
  if (summary.pcs) {
    rows.emplace_back(
        fmt::format("top {} right", options.top),
        fmt::format("{:.3f} (std. error {:.3f}), {}", summary.pcs->value, summary.pcs->std_error,
                    report.simulated
                        ? fmt::format("in {} trials of {} with {} comparisons", summary.samples,
                                      name_of(options.policy), options.budget)
                        : fmt::format("in {} posterior draws", summary.samples)));
  }
  for (const auto [a, b] : summary.next)
    rows.emplace_back("compare next", fmt::format("{} and {}", report.names[a], report.names[b]));
  const bool is_fitted = summary.centre == Centre::fitted;
  if (report.simulated && is_fitted) rows.emplace_back("prior", "centred on a Bradley-Terry fit");
  if (report.simulated) return rows;
  std::string results =
      fmt::format("{:.0f} among {} nodes", report.comparisons(), report.names.size());
  if (report.draws > 0)
    results += fmt::format("; {} {}", counted(std::llround(report.draws), "draw"),
                           options.halve_draws ? "counted as half a win each" : "dropped");
  if (report.unplayed > 0)
    results += fmt::format("; {} not yet played", counted(report.unplayed, "row"));
  if (report.left_out > 0)
    results += fmt::format("; {} filtered out", counted(report.left_out, "row"));
  rows.emplace_back("comparisons", results);
  std::string prior = fmt::format("Beta({0:g}, {0:g}) for each pair", options.prior);
  if (is_fitted)
    prior =
        fmt::format("centred on a Bradley-Terry fit, and worth {:.{}f} comparisons of an even pair",
                    2 * summary.prior, summary.prior < 5 ? 1 : 0);
  if (report.unmet_pairs() > 0)
    prior += fmt::format("; {} odds for {} with no winner yet", is_fitted ? "its" : "even",
                         counted(report.unmet_pairs(), "pair"));
  rows.emplace_back("prior", prior);
  return rows;
}

constexpr std::size_t charted_below_cut = 30;

DotChart importance_chart(const RankReport& report) {
  DotChart chart{
      "importance", "The rule is the cut.", {}, static_cast<std::size_t>(report.options.top)};
  for (const RankedNode& node : leaders(report, charted_below_cut)) {
    const double half = two_sided * node.std_error.value_or(0);
    chart.rows.push_back(
        {report.names[node.node],
         importance_text(node),
         node.importance,
         {std::max(node.importance - half, 0.0), std::min(node.importance + half, 1.0)}});
  }
  if (report.summary.nodes[0].std_error > 0)
    chart.caption += " Bars are 95% intervals, by the normal approximation.";
  return chart;
}

void add_spending(Page& page, const RankReport& report) {
  if (report.comparisons() == 0) return;
  page.heading("Where the comparisons went");
  DotChart chart{"comparisons of the node", "", {}, static_cast<std::size_t>(report.options.top)};
  for (const RankedNode& node : leaders(report, charted_below_cut))
    chart.rows.push_back({report.names[node.node], games_text(node.games), node.games});
  page.chart(chart);
  std::vector<Meeting> most(std::min<std::size_t>(report.meetings.all().size(), 10));
  std::ranges::partial_sort_copy(report.meetings.all(), most, std::greater(), &Meeting::games,
                                 &Meeting::games);
  Grid grid{{"the pairs compared most", "", "comparisons"}};
  for (const Meeting& meeting : most) {
    if (meeting.games() > 0)
      grid.push_back(
          {report.names[meeting.a], report.names[meeting.b], games_text(meeting.games())});
  }
  page.grid(grid);
}

Plot selection_plot(const RankReport& report) {
  Plot plot{"comparisons", "share of trials with the right top set", "Bands are 95% intervals."};
  const auto add = [&](Policy policy, const RankSummary& summary) {
    Series& series = plot.series.emplace_back(Series{name_of(policy)});
    for (const auto& [budget, pcs] : summary.pcs_curve) {
      series.points.push_back({static_cast<double>(budget), pcs.value});
      series.intervals.push_back(
          wilson_interval(pcs.value, static_cast<double>(summary.samples), two_sided));
    }
  };
  add(report.options.policy, report.summary);
  for (const auto& [policy, summary] : report.rivals) add(policy, summary);
  plot.fit();
  return plot;
}

}  // namespace

double RankReport::comparisons() const {
  double games = 0;
  for (const Meeting& meeting : meetings.all()) games += meeting.games();
  return games;
}

std::size_t RankReport::unmet_pairs() const {
  const auto has_winner = [](const Meeting& meeting) { return meeting.games() > 0; };
  return meetings.possible_pairs() - std::ranges::count_if(meetings.all(), has_winner);
}

std::string rank_text(const RankReport& report, const RunFacts& run) {
  return layout(ranking_grid(report, 5)) + "\n" + layout(fact_rows(report)) + run_text(run);
}

Page rank_page(std::string_view subject, const RankReport& report, const RunFacts& run) {
  Page page = start_page(subject, run);
  page.table(fact_rows(report));
  if (!report.summary.pcs_curve.empty()) {
    page.heading("Selection by policy");
    page.plot(selection_plot(report));
  }
  page.heading("The ranking");
  page.chart(importance_chart(report));
  add_spending(page, report);
  page.heading("Every node");
  page.grid(ranking_grid(report, report.names.size()));
  return page;
}

}  // namespace reckon
