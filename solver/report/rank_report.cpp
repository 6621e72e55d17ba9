#include "report/rank_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "report/names.hpp"

namespace reckon {
namespace {

constexpr double two_sided = 1.96;

std::span<const RankedNode> leaders(const RankReport& report, std::size_t below_cut) {
  const auto& nodes = report.summary.nodes;
  return std::span(nodes).first(std::min(nodes.size(), report.options.top + below_cut));
}

Grid ranking_grid(const RankReport& report, std::size_t below_cut) {
  Grid grid{{"rank", "node", report.simulated ? "true importance" : "importance"}};
  if (!report.simulated) grid[0].emplace_back("std. error");
  int place = 0;
  for (const RankedNode& node : leaders(report, below_cut)) {
    if (place == report.options.top) grid.push_back({"---", "the cut"});
    const double error = node.std_error.value_or(0);
    grid.push_back({std::to_string(++place), report.names[node.node],
                    with_digits_for(node.importance, error)});
    if (!report.simulated)
      grid.back().push_back(node.std_error ? with_digits_for(error, error) : "none");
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
    prior = fmt::format("centred on a Bradley-Terry fit, and worth {:.3g} comparisons of each pair",
                        2 * summary.prior);
  if (report.unmet_pairs() > 0)
    prior += fmt::format("; {} odds for {} with no winner yet", is_fitted ? "its" : "even",
                         counted(report.unmet_pairs(), "pair"));
  rows.emplace_back("prior", prior);
  return rows;
}

// `add` puts a node's point, and perhaps its interval, into the series for its side of the cut.
template <class Add>
Plot by_rank(const RankReport& report, std::span<const RankedNode> nodes, const char* label,
             Add add) {
  Plot plot{"nodes, the best first",
            label,
            "",
            {},
            {},
            {{fmt::format("the top {}", report.options.top), {}, Series::dots},
             {"the rest", {}, Series::dots}}};
  for (int i = 0; i < std::ssize(nodes); ++i) {
    add(plot.series[i < report.options.top ? 0 : 1], i + 1.0, nodes[i]);
    plot.x_names.push_back(report.names[nodes[i].node]);
  }
  plot.fit();
  const double cut = report.options.top + 0.5;
  plot.series.push_back({"the cut", {{cut, plot.y.low}, {cut, plot.y.high}}});
  return plot;
}

void add_spending(Page& page, const RankReport& report) {
  const RankSummary& summary = report.summary;
  if (report.comparisons() == 0) return;
  page.heading("Where the comparisons went");
  page.plot(by_rank(report, leaders(report, 30), "comparisons of the node",
                    [&](Series& series, double place, const RankedNode& node) {
                      const std::vector<double>& row = summary.comparisons[node.node];
                      series.points.push_back({place, std::reduce(row.begin(), row.end())});
                    }));
  std::vector<std::tuple<double, std::size_t, std::size_t>> pairs;
  for (std::size_t a = 0; a < report.names.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (summary.comparisons[a][b] > 0) pairs.emplace_back(-summary.comparisons[a][b], b, a);
    }
  }
  std::ranges::sort(pairs);
  Grid grid{{"the pairs compared most", "", "comparisons"}};
  for (const auto& [count, a, b] :
       std::span(pairs).first(std::min<std::size_t>(pairs.size(), 10))) {
    grid.push_back({report.names[a], report.names[b], fmt::format("{:.6g}", -count)});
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
  double twice = 0;
  for (const std::vector<double>& row : summary.comparisons)
    twice += std::reduce(row.begin(), row.end());
  return twice / 2;
}

std::size_t RankReport::unmet_pairs() const {
  std::size_t twice = 0;
  for (const std::vector<double>& row : summary.comparisons)
    twice += std::ranges::count(row, 0) - 1;
  return twice / 2;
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
  Plot ranking = by_rank(
      report, leaders(report, 30), "importance",
      [](Series& series, double place, const RankedNode& node) {
        const double half = two_sided * node.std_error.value_or(0);
        series.points.push_back({place, node.importance});
        series.intervals.push_back({std::max(node.importance - half, 0.0), node.importance + half});
      });
  if (report.summary.nodes[0].std_error > 0)
    ranking.caption = "Bars are 95% intervals, by the normal approximation.";
  page.plot(ranking);
  page.grid(ranking_grid(report, 30));
  add_spending(page, report);
  return page;
}

}  // namespace reckon
