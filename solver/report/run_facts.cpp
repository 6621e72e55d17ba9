#include "report/run_facts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/escape.hpp"
#include "report/names.hpp"

namespace reckon {

std::string layout(const Rows& rows) {
  std::string text;
  for (const auto& [label, value] : rows) {
    text += fmt::format("{:<15} {}\n", printable(label), printable(value));
  }
  return text;
}

std::string layout(const Grid& grid) {
  std::vector<std::size_t> widths(grid.front().size());

  for (const auto& row : grid) {
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], printable(row[i]).size());
  }
  std::string text;
  for (const auto& row : grid) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += fmt::format("{:<{}}", printable(row[i]), i + 1 < row.size() ? widths[i] + 3 : 1);
    }
    text += '\n';
  }
  return text;
}

Rows labelled(const char* label, std::span<const std::string> lines) {
  Rows rows;
  for (const std::string& line : lines) rows.emplace_back(label, line);
  return rows;
}

std::string run_text(const RunFacts& run) {
  const std::string stop = run.stop == Stop::solved ? "" : ", stopped: " + name_of(run.stop);
  return layout(labelled("warning", run.warnings)) +
         layout(Rows{{"time", fmt::format("{:.2f} s{}", run.seconds, stop)}});
}

Page start_page(std::string_view subject, const RunFacts& run) {
  Page page(fmt::format("reckon: {}", subject));
  for (const std::string& warning : run.warnings) page.paragraph("Warning: " + warning, "warning");
  return page;
}

std::string finish_page(Page page, const RunFacts& run, std::span<const std::string> command) {
  if (!command.empty()) {
    page.heading("To repeat this run");
    page.code(shell_command(command));
  }
  page.paragraph(fmt::format("reckon {}, seed {}, {:.2f} s, stopped: {}. An estimate's digits "
                             "repeat only where the clock played no part.",
                             RECKON_VERSION, run.seed, run.seconds, name_of(run.stop)),
                 "note");
  return page.html();
}

std::string with_digits_for(double value, double error) {
  if (!(error > 1e-12 && error < 1e12)) return fmt::format("{:.6g}", value);
  return fmt::format("{:.{}f}", value,
                     std::max(0, 1 - static_cast<int>(std::floor(std::log10(error)))));
}

std::string percentage(double share) { return fmt::format("{:.10g}%", 100 * share); }

}  // namespace reckon
