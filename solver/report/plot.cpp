#include "report/plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/log_math.hpp"
#include "core/text.hpp"
#include "report/escape.hpp"

namespace reckon {
namespace {

constexpr std::size_t colours = 3;

struct Tick {
  double percent;
  std::string label;
};

struct Axis {
  Range range;
  bool is_log;

  [[nodiscard]] double scaled(double value) const { return is_log ? std::log10(value) : value; }
  [[nodiscard]] double percent(double value) const {
    const double low = scaled(range.low);
    return std::clamp(100 * (scaled(value) - low) / (scaled(range.high) - low), -1e4, 1e4);
  }

  // Round numbers or powers of ten, at most six.
  [[nodiscard]] std::vector<Tick> ticks() const {
    const double low = scaled(range.low);
    const double high = scaled(range.high);
    const double least = is_log ? std::max((high - low) / 5, 1.0) : (high - low) / 5;
    const double unit = std::pow(10.0, std::floor(std::log10(least)));
    const double step = unit * (least <= unit       ? 1
                                : least <= 2 * unit ? 2
                                : least <= 5 * unit ? 5
                                                    : 10);
    const int decimals = std::max(0, -static_cast<int>(std::floor(std::log10(step) + 1e-9)));
    std::vector<Tick> result;
    for (int i = 0; i < 7; ++i) {
      const double value = (std::ceil(low / step) + i) * step;
      if (value > high) break;
      const bool is_plain = !is_log && step > 1e-9 && step < 1e9;
      result.push_back({100 * (value - low) / (high - low),
                        is_plain ? fmt::format("{:.{}f}", value, decimals)
                                 : fmt::format("{:g}", is_log ? std::pow(10.0, value) : value)});
    }
    return result;
  }

  [[nodiscard]] Range padded() const {
    if (range.low > range.high) return {1, 10};
    const double width = scaled(range.high) - scaled(range.low);
    const double margin = width > 0 ? width / 25
                          : is_log  ? 0.5
                                    : std::max(std::abs(range.low), 1.0) / 10;
    if (!is_log) return {range.low - margin, range.high + margin};
    return {range.low / std::pow(10.0, margin), range.high * std::pow(10.0, margin)};
  }
};

std::string axes(const Axis& x, const Axis& y, const Plot& plot) {
  std::string svg;
  for (const auto& [percent, label] : x.ticks()) {
    svg += fmt::format(R"(<line x1="{0:.2f}%" x2="{0:.2f}%" y1="0" y2="100%"/>)"
                       R"(<text x="{0:.2f}%" y="100%" dy="18" text-anchor="middle">{1}</text>)",
                       percent, label);
  }
  for (const auto& [percent, label] : y.ticks()) {
    svg += fmt::format(R"(<line x1="0" x2="100%" y1="{0:.2f}%" y2="{0:.2f}%"/>)"
                       R"(<text x="-8" y="{0:.2f}%" dy="4" text-anchor="end">{1}</text>)",
                       100 - percent, label);
  }
  return svg + fmt::format(R"(<text x="50%" y="100%" dy="38" text-anchor="middle">{}</text>)",
                           escape_html(plot.x_label));
}

std::string draw(const Axis& x, const Axis& y, const Series& series) {
  const auto corner = [&](double at_x, double at_y) {
    return fmt::format("{:.2f},{:.2f} ", x.percent(at_x), 100 - y.percent(at_y));
  };
  const auto dot = [&](Point point) {
    const double down = 100 - y.percent(point.y);
    if (down < 0 || down > 100) return std::string();
    return fmt::format(R"(<circle cx="{:.2f}%" cy="{:.2f}%" r="3"/>)", x.percent(point.x), down);
  };
  std::string line;
  std::string band;
  std::string shapes;
  std::string dots;
  for (std::size_t i = 0; i < series.points.size(); ++i) {
    const Point point = series.points[i];
    if (series.style == Series::steps && i > 0) line += corner(point.x, series.points[i - 1].y);
    line += corner(point.x, point.y);
    if (series.style == Series::dots) dots += dot(point);
    if (series.intervals.empty()) continue;
    const std::string low = corner(point.x, series.intervals[i].low);
    const std::string high = corner(point.x, series.intervals[i].high);
    if (series.style == Series::dots) shapes += fmt::format(R"(<path d="M{}L{}"/>)", low, high);
    band.insert(0, low) += high;
  }
  if (series.style != Series::dots) {
    if (!band.empty()) shapes = fmt::format(R"(<polygon points="{}"/>)", band);
    shapes += fmt::format(R"(<polyline points="{}"/>)", line);
    if (series.style == Series::steps) dots = dot(series.points.back());
  }
  return fmt::format(R"(<svg viewBox="0 0 100 100" preserveAspectRatio="none">{}</svg>{})", shapes,
                     dots);
}

}  // namespace

void Plot::fit() {
  x = y = {infinity, -infinity};
  const auto widen = [](Range& range, double value, bool is_log) {
    if (!is_log || value > 0) range = {std::min(range.low, value), std::max(range.high, value)};
  };
  for (const Series& one : series) {
    for (const Point& point : one.points) {
      widen(x, point.x, log_x);
      widen(y, point.y, log_y);
    }
    for (const Range& interval : one.intervals) {
      if (!log_y) widen(y, interval.low, log_y);
      widen(y, interval.high, log_y);
    }
  }
  x = Axis{x, log_x}.padded();
  y = Axis{y, log_y}.padded();
}

std::string plot_html(const Plot& plot) {
  const Axis x{plot.x, plot.log_x};
  const Axis y{plot.y, plot.log_y};
  std::string lines;
  std::string keys;
  for (std::size_t i = plot.series.size(); i-- > 0;) {  // the first is drawn on top
    const Series& series = plot.series[i];
    if (series.points.empty()) continue;
    const std::string classes =
        fmt::format("c{}{}", i % colours, series.style == Series::dots ? " dots" : "");
    lines += fmt::format("<g class=\"{}\">{}</g>\n", classes, draw(x, y, series));
    keys.insert(
        0, fmt::format(R"(<span class="key {}">{}</span> )", classes, escape_html(series.name)));
  }
  return fmt::format(
      "<figure><div class=\"note\">{0}</div><div class=\"plot\">"
      "<svg role=\"img\" aria-label=\"{0} against {1}\">\n{2}\n{3}</svg></div>\n"
      "<figcaption>{4}{5}</figcaption></figure>\n",
      escape_html(plot.y_label), escape_html(plot.x_label), axes(x, y, plot), lines, keys,
      escape_html(plot.caption));
}

std::string chart_html(const DotChart& chart) {
  Axis axis{{0, std::numeric_limits<double>::min()}, false};
  for (const DotChart::Row& row : chart.rows)
    axis.range.high = std::max(axis.range.high, row.interval.high);
  std::string rows;
  for (std::size_t i = 0; i < chart.rows.size(); ++i) {
    const DotChart::Row& row = chart.rows[i];
    if (i == chart.leaders) rows += "<hr>";
    rows += fmt::format(
        R"(<span>{}</span><svg class="c{}" aria-hidden="true"><line x1="{:.2f}%" x2="{:.2f}%" )"
        R"(y1="50%" y2="50%"/><circle cx="{:.2f}%" cy="50%" r="3"/></svg><span>{}</span>)"
        "\n",
        escape_html(row.name), i < chart.leaders ? 0 : 1, axis.percent(row.interval.low),
        axis.percent(row.interval.high), axis.percent(row.value), escape_html(row.label));
  }
  return fmt::format(
      "<figure><div class=\"note\">{}</div><div class=\"chart\">\n{}</div>\n"
      "<figcaption>{}</figcaption></figure>\n",
      escape_html(chart.title), rows, escape_html(chart.caption));
}

}  // namespace reckon
