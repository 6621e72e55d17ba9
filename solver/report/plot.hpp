#pragma once

#include <string>
#include <vector>

#include "sampling/quantiles.hpp"

namespace reckon {

struct Point {
  double x = 0, y = 0;
};

struct Series {
  enum Style {
    line,
    steps,  ///< A value holds until the next point.
    dots,
  };

  std::string name;
  std::vector<Point> points{};
  Style style = line;
  std::vector<Range> intervals{};  ///< Empty, or one for each point: a band, or bars on dots.
};

/// Series on shared axes. What lies outside the ranges is cut off.
struct Plot {
  std::string x_label, y_label, caption{};
  Range x{}, y{};
  std::vector<Series> series{};
  bool log_x = false, log_y = false;

  /// Sets the ranges to hold all the series.
  void fit();
};

/// A figure with inline SVG that takes any width and keeps its text at one size.
std::string plot_html(const Plot& plot);

/// A row for each of some named things, with a dot on one axis that starts at 0.
struct DotChart {
  struct Row {
    std::string name, label;
    double value = 0;
    Range interval{value, value};
  };

  std::string title, caption{};
  std::vector<Row> rows{};
  std::size_t leaders = 0;  ///< The first rows, which have a colour of their own and a rule below.
};

/// The names are whole and level, and wrap on a narrow screen.
std::string chart_html(const DotChart& chart);

}  // namespace reckon
