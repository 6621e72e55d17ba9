#include "report/walk_report.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "report/names.hpp"

namespace reckon {
namespace {

constexpr std::size_t features_plotted = 12;

std::vector<std::string> estimate_row(std::string name, const Estimate& estimate) {
  // With no interval, many digits would suggest a precision that it lacks.
  const double width = estimate.low ? estimate.high.value_or(0) - *estimate.low
                                    : std::abs(estimate.value.value_or(0)) / 10;
  const double error = estimate.std_error > 0 ? *estimate.std_error : width;
  const auto cell = [&](std::optional<double> value) {
    return value ? with_digits_for(*value, error) : "none";
  };
  return {std::move(name), cell(estimate.value), cell(estimate.std_error),
          estimate.low ? fmt::format("{} to {}", cell(estimate.low), cell(estimate.high)) : "none"};
}

Grid estimate_grid(const WalkReport& report, std::size_t most_degrees) {
  Grid grid{
      {"feature", "estimate", "std. error", percentage(report.options.confidence) + " interval"}};
  for (const std::string& feature : report.options.features) {
    const auto found = report.summary.estimates.find(feature);
    if (found != report.summary.estimates.end())
      grid.push_back(estimate_row(feature, found->second));
  }
  std::size_t left = report.summary.degree_distribution.size();
  for (const auto& [degree, estimate] : report.summary.degree_distribution) {
    if (most_degrees-- == 0) {
      grid.push_back({fmt::format("{} more in --json", left)});
      break;
    }
    grid.push_back(estimate_row(fmt::format("degree={}", degree), estimate));
    --left;
  }
  return grid;
}

Rows effort_rows(const WalkReport& report) {
  const WalkSummary& summary = report.summary;
  Rows rows;
  if (report.columns.size() == 2)
    rows.emplace_back("columns", fmt::format("{} and {}", report.columns[0], report.columns[1]));
  if (summary.nodes)
    rows.emplace_back("component",
                      fmt::format("{} nodes, {} edges", *summary.nodes, summary.edges.value_or(0)));
  std::string method = fmt::format("{}, {} steps in {} chains", name_of(report.options.method),
                                   summary.steps, summary.chains);
  if (report.options.method == Walk::mhrw || report.options.method == Walk::mhda) {
    method += fmt::format(", {:.1f}% accepted", 100 * summary.acceptance_rate);
  }
  rows.emplace_back("walk", method);
  if (report.options.target != "uniform")
    rows.emplace_back("target", "in proportion to " + report.options.target);
  if (report.options.among) rows.emplace_back("among", *report.options.among);
  if (report.options.rao_blackwell != 0.0) {
    rows.emplace_back("Rao-Blackwell", fmt::format("q = {:g}, at a cost of {:.0f} steps",
                                                   summary.rao_blackwell, summary.cost));
  }
  std::string seen = fmt::format("{} nodes, {} queries", summary.unique_nodes, summary.queries);
  if (report.from_cache > 0)
    seen += fmt::format(" and {} answers from the cache", *report.from_cache);
  if (summary.unavailable > 0) seen += fmt::format("; {} unavailable", summary.unavailable);
  rows.emplace_back("visited", seen);
  if (summary.ess) {
    rows.emplace_back("effective size",
                      fmt::format("{:.0f} (a precision of {:g} needs {:.0f})", *summary.ess,
                                  report.options.precision.value_or(0.05), summary.min_ess));
  }
  return rows;
}

// The first steps are left out, or their wide intervals would flatten the rest.
Plot running_plot(const std::string& feature,
                  const std::vector<std::pair<double, Estimate>>& history) {
  Series series{"estimate and interval"};
  for (const auto& [steps, estimate] : history) {
    if (!estimate.value || !estimate.low || !estimate.high || steps < history.back().first / 100)
      continue;
    series.points.push_back({steps, *estimate.value});
    series.intervals.push_back({*estimate.low, *estimate.high});
  }
  if (series.points.size() == 1) series.style = Series::dots;
  Plot plot{"steps", feature, "", {}, {}, {series}};
  plot.fit();
  return plot;
}

Plot ellipse_plot(const WalkReport& report, const Region& region) {
  const auto centre_of = [&](int i) {
    return report.summary.estimates.at(region.features[i]).value.value_or(0);
  };
  const Point centre{centre_of(0), centre_of(1)};
  const double radius = std::sqrt(region.radius_squared);
  const double across = std::sqrt(region.covariance[0][0]);
  const double shared = region.covariance[0][1] / across;
  const double own = std::sqrt(std::max(region.covariance[1][1] - shared * shared, 0.0));
  Series outline{percentage(report.options.confidence) + " region"};
  constexpr int corners = 72;
  for (int i = 0; i <= corners; ++i) {
    const double angle = 2 * std::numbers::pi * i / corners;
    outline.points.push_back(
        {centre.x + radius * across * std::cos(angle),
         centre.y + radius * (shared * std::cos(angle) + own * std::sin(angle))});
  }
  Plot plot{region.features[0],
            region.features[1],
            "",
            {},
            {},
            {outline, {"estimate", {centre}, Series::dots}}};
  if (region.features.size() > 2)
    plot.caption = "The shadow of the whole region on its first two features.";
  plot.fit();
  return plot;
}

// A share of 0 has no place on a logarithmic axis.
Series degree_series(Series series, const std::map<std::size_t, Estimate>& shares) {
  for (const auto& [degree, estimate] : shares) {
    const double share = estimate.value.value_or(0);
    if (share == 0) continue;
    series.points.push_back({static_cast<double>(degree), share});
    series.intervals.push_back({estimate.low.value_or(share), estimate.high.value_or(share)});
  }
  return series;
}

Plot distribution_plot(const WalkSummary& summary) {
  Plot plot{"degree d",
            "share of nodes",
            "Bars and the band are intervals, each for one degree.",
            {},
            {},
            {degree_series({"P(degree = d)", {}, Series::dots}, summary.degree_distribution),
             degree_series({"P(degree > d)"}, summary.degree_above)},
            true,
            true};
  plot.fit();
  return plot;
}

void add_autocorrelations(Page& page, const WalkSummary& summary) {
  std::vector<Series> all;
  for (const auto& [feature, correlations] : summary.autocorrelations) {
    if (correlations.size() < 2 || all.size() == features_plotted) continue;
    Series& series = all.emplace_back(Series{feature});
    for (const double value : correlations)
      series.points.push_back({static_cast<double>(series.points.size()), value});
  }
  if (!all.empty()) page.heading("Autocorrelations");
  constexpr std::size_t to_a_plot = 3;
  for (std::size_t first = 0; first < all.size(); first += to_a_plot) {
    const auto some = std::span(all).subspan(first, std::min(to_a_plot, all.size() - first));
    Plot plot{"lag, in steps", "autocorrelation", "", {}, {}, {some.begin(), some.end()}};
    plot.fit();
    page.plot(plot);
  }
}

}  // namespace

std::string progress_text(const WalkSummary& summary) {
  return fmt::format("{} steps, effective size {:.0f} of {:.0f}", summary.steps,
                     summary.ess.value_or(0), summary.min_ess);
}

std::string walk_text(const WalkReport& report, const RunFacts& run) {
  return layout(estimate_grid(report, 20)) + "\n" + layout(effort_rows(report)) + run_text(run);
}

Page walk_page(std::string_view subject, const WalkReport& report, const RunFacts& run) {
  const WalkSummary& summary = report.summary;
  Page page = start_page(subject, run);
  page.grid(estimate_grid(report, 10));
  page.heading("The walk");
  page.table(effort_rows(report));
  if (!report.history.empty()) page.heading("Running estimates");
  std::size_t plotted = 0;
  for (const auto& [feature, history] : report.history) {
    const Plot plot = running_plot(feature, history);
    if (!plot.series[0].points.empty() && plotted++ < features_plotted) page.plot(plot);
  }
  if (summary.region && summary.region->features.size() > 1) {
    page.heading("The joint region");
    page.plot(ellipse_plot(report, *summary.region));
  }
  if (!summary.degree_distribution.empty()) {
    page.heading("The degree distribution");
    page.plot(distribution_plot(summary));
  }
  add_autocorrelations(page, summary);
  return page;
}

}  // namespace reckon
