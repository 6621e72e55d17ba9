// The output of the Model Counting Competition (Fichte and Hecher's format document).
#include <fmt/format.h>

#include "report/reports.hpp"
#include "report/wording.hpp"

namespace reckon {
namespace {

// Any line break in a message would start a line that is no comment.
std::string comments(std::string_view label, std::span<const std::string> messages) {
  std::string text;
  for (std::string message : messages) {
    std::ranges::replace_if(
        message, [](char c) { return c == '\n' || c == '\r'; }, ' ');
    text += fmt::format("c o {}{}\n", label, message);
  }
  return text;
}

// With the digits that the logarithm is good for.
std::string scientific(double log10) {
  const int decimals = 13 - static_cast<int>(std::log10(1 + std::abs(log10)));
  const double exponent = std::floor(log10 - std::log10(1 - 0.05 * std::pow(10.0, -decimals)));
  return fmt::format("{:.{}f}e{:+03.0f}", std::pow(10.0, log10 - exponent), decimals, exponent);
}

// Whether the bounds hold the count within the factor that ApproxMC promises by default.
bool is_guaranteed(const Summary& summary) {
  constexpr double factor = 1.8;
  const double estimate = summary.log10_z.value_or(0);
  return std::max(estimate - summary.log10_lower.value_or(log_zero),
                  summary.log10_upper.value_or(infinity) - estimate) <= std::log10(factor);
}

std::string solution_line(const Summary& summary) {
  if (summary.count) return "exact arb int " + *summary.count;
  if (summary.status == Status::impossible) return "exact double prec-sci 0";
  const char* kind = summary.status == Status::exact ? "exact"
                     : is_guaranteed(summary)        ? "approx"
                                                     : "heuristic";
  return fmt::format("{} double prec-sci {}", kind, scientific(summary.log10_z.value()));
}

}  // namespace

bool claims_count(const Summary& summary) {
  if (summary.status != Status::estimate) return summary.status != Status::unknown;
  return summary.log10_z > summary.log10_floor || is_guaranteed(summary);
}

std::string model_counting_text(const Summary& summary, const CountedFormula& formula,
                                const RunFacts& run) {
  std::vector<std::string> notes = summary.decisions;
  if (const auto bounds = bounds_text(summary)) notes.push_back("the log10 count is " + *bounds);
  if (const auto floor = floor_text(summary)) notes.push_back("it is certain to reach " + *floor);
  notes.push_back(fmt::format("{:.3f} s", run.seconds));
  const char* verdict = !formula.is_satisfiable   ? "UNKNOWN"
                        : *formula.is_satisfiable ? "SATISFIABLE"
                                                  : "UNSATISFIABLE";
  std::string text = comments("", notes) + comments("warning: ", run.warnings) +
                     comments("warning: ", summary.warnings) + fmt::format("s {}\n", verdict);
  text += fmt::format("c s type {}{}mc\n", formula.is_projected ? "p" : "",
                      formula.is_weighted ? "w" : "");
  if (!claims_count(summary)) return text;
  return text + fmt::format("c s log10-estimate {}\nc s {}\n",
                            summary.log10_z ? fmt::format("{:.15g}", *summary.log10_z) : "-inf",
                            solution_line(summary));
}

}  // namespace reckon
