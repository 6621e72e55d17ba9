#include "report/page.hpp"

#include <fmt/format.h>

#include "report/escape.hpp"
#include "report_style.hpp"

namespace reckon {

Page::Page(std::string_view title) : title_(escape_html(title)) {}

std::string Page::html() const {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title>
<style>:root {{ color-scheme: light dark; }}
{1}</style>
</head>
<body class="reckon">
<h1>{0}</h1>
{2}</body>
</html>
)",
                     title_, report_style, html_);
}

std::string Page::fragment() const {
  return fmt::format("<style>{}</style>\n<div class=\"reckon\">\n{}</div>\n", report_style, html_);
}

void Page::heading(std::string_view text) {
  html_ += fmt::format("<h2>{}</h2>\n", escape_html(text));
}

void Page::paragraph(std::string_view text, std::string_view style) {
  html_ += fmt::format("<p class=\"{}\">{}</p>\n", style, escape_html(text));
}

void Page::steps(std::span<const std::string> items) {
  html_ += "<ol>\n";
  for (const std::string& item : items) html_ += fmt::format("<li>{}</li>\n", escape_html(item));
  html_ += "</ol>\n";
}

void Page::table(const Rows& rows) {
  html_ += "<table>\n";
  for (const auto& [label, value] : rows) {
    html_ +=
        fmt::format("<tr><th>{}</th><td>{}</td></tr>\n", escape_html(label), escape_html(value));
  }
  html_ += "</table>\n";
}

void Page::grid(const Grid& grid) {
  html_ += "<div class=\"scroll\"><table>\n";
  for (const auto& row : grid) {
    html_ += "<tr>";
    for (const std::string& cell : row)
      html_ += fmt::format("<{0}>{1}</{0}>", &row == grid.data() ? "th" : "td", escape_html(cell));
    html_ += "</tr>\n";
  }
  html_ += "</table></div>\n";
}

void Page::code(std::string_view text) {
  html_ += fmt::format("<pre>{}</pre>\n", escape_html(text));
}

void Page::bars(std::span<const BarGroup> groups) {
  html_ += "<div class=\"groups\">\n";
  for (const BarGroup& group : groups) {
    html_ += fmt::format(R"(<div class="bars"><b>{}</b>)", escape_html(group.name));
    for (const auto& [label, share] : group.shares) {
      html_ += fmt::format(
          R"(<span>{}</span><span class="bar"><i style="width:{:.1f}%"></i></span><span>{:.4f}</span>)",
          escape_html(label), 100 * share, share);
    }
    html_ += "</div>\n";
  }
  html_ += "</div>\n";
}

void Page::chart(const DotChart& chart) { html_ += chart_html(chart); }

void Page::plot(const Plot& plot) { html_ += plot_html(plot); }

}  // namespace reckon
