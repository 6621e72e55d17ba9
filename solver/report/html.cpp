#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "model/validation.hpp"
#include "report/wording.hpp"

namespace reckon {
namespace {

constexpr std::size_t variables_shown = 2000;
constexpr const char* no_answer_found = "No answer was found within the limits.";

double duration_of(std::span<const Snapshot> trace) { return std::max(trace.back().seconds, 1e-3); }

// With an empty series of steps for each name, and a range that holds only the final value.
Plot plot_against_time(double end, const char* label, double final_value,
                       std::initializer_list<const char*> names) {
  Plot plot{"seconds", label, "", {0, end * 1.02}, {final_value, final_value}};
  for (const char* name : names) plot.series.push_back({name, {}, Series::steps});
  return plot;
}

void widen(Range& range, double y) { range = {std::min(range.low, y), std::max(range.high, y)}; }

void add_margin(Range& range) {
  const double margin = std::max((range.high - range.low) / 8, 0.002);
  range = {range.low - margin, range.high + margin};
}

std::string assignment_in_words(const Summary& summary) {
  if (summary.status == Status::impossible)
    return "The evidence is impossible: no assignment with weight agrees with it.";
  const auto ceiling = ceiling_text(summary);
  const std::string bound = ceiling ? fmt::format(" No log10 weight is above {}.", *ceiling) : "";
  if (!summary.log10_weight) return no_answer_found + bound;
  const int digits = summary.weight_is_exact ? 9 : 4;
  return fmt::format("The likeliest assignment{} weighs {}{} (log10 weight = {}). {}{}",
                     summary.status == Status::exact ? "" : " that was found",
                     summary.weight_is_exact ? "" : "an estimated ",
                     power_of_ten(*summary.log10_weight, digits),
                     log10_text(*summary.log10_weight, digits),
                     summary.status == Status::exact ? "It is proved the best, up to rounding."
                                                     : "It is not proved the best.",
                     bound);
}

// Its scale too is set by the later part of the run.
Plot weight_plot(std::span<const Snapshot> trace, double final_weight) {
  const double end = duration_of(trace);
  Plot plot = plot_against_time(end, "log10 weight", final_weight, {"best weight", "upper bound"});
  for (std::size_t i = 0; i < trace.size(); ++i) {
    const bool lasts = i + 1 == trace.size() || trace[i + 1].seconds > end / 50;
    for (const auto& [series, value] : {std::pair(0, trace[i].estimate), {1, trace[i].upper}}) {
      if (!value) continue;
      plot.series[series].points.push_back({trace[i].seconds, *value});
      if (lasts) widen(plot.y, *value);
    }
  }
  add_margin(plot.y);
  return plot;
}

std::string answer_in_words(const Summary& summary) {
  if (summary.status == Status::impossible) {
    return "The evidence is impossible: no assignment with weight agrees with it, so Z is 0.";
  }
  const auto bounds = bounds_text(summary);
  std::string range = bounds ? fmt::format(" log10 Z is {}.", *bounds) : "";
  if (const auto floor = floor_text(summary))
    range += fmt::format(" The floor, which log10 Z is certain to reach, is {}.", *floor);
  if (summary.status == Status::unknown) return no_answer_found + range;
  if (!summary.log10_z) return "The marginals are estimates. This method gives no Z.";
  if (has_exact_z(summary)) {
    return fmt::format("Z is {} (log10 Z = {:.9f}). This is exact, up to rounding.",
                       power_of_ten(*summary.log10_z, 9), *summary.log10_z);
  }
  return fmt::format("Z is estimated at {} (log10 Z = {:.4f}).{}",
                     power_of_ten(*summary.log10_z, 4), *summary.log10_z, range);
}

// The scale is set by the later part of the run, or a wild first guess would flatten the rest.
Plot progress_plot(std::span<const Snapshot> trace, double final_estimate) {
  const double end = duration_of(trace);
  Plot plot = plot_against_time(end, "log10 Z", final_estimate,
                                {"estimate", "lower bound", "certain floor", "upper bound"});
  for (const Snapshot& snapshot : trace) {
    const std::array values{snapshot.estimate, snapshot.lower, snapshot.floor, snapshot.upper};
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (values[i]) plot.series[i].points.push_back({snapshot.seconds, *values[i]});
    }
    if (snapshot.estimate && snapshot.seconds > end / 8) widen(plot.y, *snapshot.estimate);
  }
  if (const std::vector<Point>& lower = plot.series[1].points; !lower.empty())
    widen(plot.y, lower[lower.size() / 3].y);
  // One that is far away would flatten the rest, so the caption gives it.
  const Range shown = plot.y;
  const auto show = [&](std::size_t series, std::optional<double> last, const char* side) {
    if (last && std::max(*last - shown.high, shown.low - *last) <= 4 * (shown.high - shown.low))
      return widen(plot.y, *last);
    if (last) {
      plot.caption +=
          fmt::format("{}The {}, {:.2f}, lies {} this range.", plot.caption.empty() ? "" : " ",
                      plot.series[series].name, *last, side);
    }
    plot.series.erase(plot.series.begin() + static_cast<std::ptrdiff_t>(series));
  };
  show(3, trace.back().upper, "above");
  show(2, trace.back().floor, trace.back().floor > shown.high ? "above" : "below");
  add_margin(plot.y);
  return plot;
}

void add_case(Page& page, const Counts& counts, std::size_t index) {
  const Summary& summary = counts.cases[index];
  if (counts.cases.size() > 1) page.heading(fmt::format("Case {}", index + 1));
  page.paragraph(
      seeks_assignment(counts.task) ? assignment_in_words(summary) : answer_in_words(summary),
      "lead");
  for (const std::string& warning : summary.warnings)
    page.paragraph("Warning: " + warning, "warning");
  // A case that shared its plan has no run of its own.
  if (const std::vector<Snapshot>& trace = counts.traces[index]; !trace.empty()) {
    if (summary.log10_z) page.plot(progress_plot(trace, *summary.log10_z));
    if (summary.log10_weight) page.plot(weight_plot(trace, *summary.log10_weight));
  }
  if (summary.bounds && summary.stop != Stop::solved) {
    page.heading("Lower bounds by rule");
    page.table(rule_rows(*summary.bounds));
    page.paragraph("In log10. Each holds by itself; the best of them, picked afterwards, does not.",
                   "note");
  }
  page.heading("What was chosen");
  page.paragraph("Method: " + method_text(summary));
  page.steps(summary.decisions);
  if (const Rows rows = diagnostic_rows(summary); !rows.empty()) {
    page.heading("Diagnostics");
    page.table(rows);
  }
  if (!summary.marginals.empty()) {
    page.heading(summary.status == Status::exact ? "Marginals" : "Estimated marginals");
    page.bars(named_marginals(counts, summary, variables_shown));
  } else if (!summary.assignment.empty()) {
    page.heading("The assignment");
    page.table(assignment_rows(counts, summary, variables_shown));
  }
  if (summary.marginals.size() + summary.assignment.size() > variables_shown) {
    page.paragraph(
        fmt::format("These are the first {}; --json and --output give all.", variables_shown),
        "note");
  }
  if (!summary.joint.empty()) {
    page.heading("The joint table");
    page.table(joint_rows(counts, summary, variables_shown));
  }
}

// A table may have thousands.
void add_cases(Page& page, const Counts& counts) {
  std::size_t shown = counts.cases.size();
  if (counts.table != nullptr) {
    page.table(status_rows(counts));
    for (const std::string& warning : counts.tally.warnings())
      page.paragraph("Warning: " + warning, "warning");
    shown = std::min(shown, cases_in_a_report);
    if (shown < counts.tally.size())
      page.paragraph(fmt::format("The first {} cases follow.", shown), "note");
  }
  for (std::size_t i = 0; i < shown; ++i) add_case(page, counts, i);
}

}  // namespace

Page model_page(std::string_view model_name, const ModelInfo& info, const Counts* counts,
                const RunFacts& run) {
  Page page = start_page(model_name, run);
  if (counts != nullptr) add_cases(page, *counts);
  if (counts != nullptr && !counts->expected_counts.empty()) {
    page.heading("Expected counts");
    page.table(expected_count_rows(*counts));
  }
  page.heading("The model");
  page.table(shape_rows(info));
  return page;
}

Page draws_page(std::string_view model_name, const Summary& summary, const RunFacts& run) {
  Page page = start_page(model_name, run);
  for (const std::string& warning : summary.warnings)
    page.paragraph("Warning: " + warning, "warning");
  page.table(draw_rows(summary));
  page.steps(summary.decisions);
  return page;
}

}  // namespace reckon
