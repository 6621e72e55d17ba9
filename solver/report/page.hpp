#pragma once

#include <span>
#include <string>
#include <vector>

#include "report/plot.hpp"

namespace reckon {

using Rows = std::vector<std::pair<std::string, std::string>>;

/// The first row is the header.
using Grid = std::vector<std::vector<std::string>>;

struct BarGroup {
  std::string name;
  std::vector<std::pair<std::string, double>> shares;  ///< Each from 0 to 1.
};

/// A self-contained HTML page with no script. Every string is taken as text, never as markup.
class Page {
 public:
  explicit Page(std::string_view title);

  void heading(std::string_view text);
  /// `style` is empty, "lead", "note" or "warning".
  void paragraph(std::string_view text, std::string_view style = {});
  void steps(std::span<const std::string> items);
  void table(const Rows& rows);
  void grid(const Grid& grid);
  void code(std::string_view text);
  void bars(std::span<const BarGroup> groups);
  void plot(const Plot& plot);
  void chart(const DotChart& chart);

  [[nodiscard]] std::string html() const;
  /// To stand inside another page, such as a notebook, whose style it leaves alone.
  [[nodiscard]] std::string fragment() const;

 private:
  std::string title_, html_;
};

}  // namespace reckon
