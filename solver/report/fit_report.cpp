#include "report/fit_report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "report/names.hpp"
#include "report/wording.hpp"

namespace reckon {
namespace {

Rows fit_rows(const FitReport& report) {
  const Fitted& fitted = report.fitted;
  Rows rows{{"cases", std::to_string(report.cases)},
            {"iterations", std::to_string(fitted.log10_likelihoods.size())}};
  if (fitted.log10_likelihoods.empty()) return rows;
  rows.emplace_back("log10 likelihood",
                    fmt::format("{} ({})", log10_text(fitted.log10_likelihoods.back(), 4),
                                name_of(fitted.status)));
  if (fitted.log10_objectives != fitted.log10_likelihoods)
    rows.emplace_back("log10 objective", log10_text(fitted.log10_objectives.back(), 4));
  if (fitted.starts.size() > 1)
    rows.emplace_back("starts ended at", fmt::format("{:.2f}", fmt::join(fitted.starts, ", ")));
  return rows;
}

}  // namespace

std::string fit_text(const FitReport& report, const RunFacts& run) {
  return layout(fit_rows(report)) + layout(labelled("", report.fitted.decisions)) + run_text(run);
}

Page fit_page(std::string_view subject, const FitReport& report, const RunFacts& run) {
  const Fitted& fitted = report.fitted;
  Page page = start_page(subject, run);
  page.table(fit_rows(report));
  if (!fitted.log10_likelihoods.empty()) {
    Plot plot{"iteration", "log10 likelihood"};
    if (fitted.starts.size() > 1) plot.caption = "From the best start.";
    Series& series = plot.series.emplace_back(Series{"likelihood"});
    for (const double log10 : fitted.log10_likelihoods)
      series.points.push_back({static_cast<double>(series.points.size() + 1), log10});
    if (series.points.size() == 1) series.style = Series::dots;
    plot.fit();
    page.plot(plot);
  }
  if (!fitted.decisions.empty()) page.steps(fitted.decisions);
  return page;
}

}  // namespace reckon
