#include <fmt/format.h>

#include "report/reports.hpp"

namespace reckon {
namespace {

std::optional<std::string> probability_line(const Summary& summary, bool guess) {
  if (summary.status == Status::impossible) return "-inf";
  const std::optional<double> value =
      summary.log10_z || !guess ? summary.log10_z : summary.log10_upper;
  if (!value) return std::nullopt;
  return fmt::format("{:.9f}", *value);
}

// The format has no word for impossible evidence; every probability is then written as 0.
std::optional<std::string> marginals_line(const Model& model, const Summary& summary, bool guess) {
  if (summary.status == Status::unknown && !guess) return std::nullopt;
  std::string line = std::to_string(model.variables().size());
  for (std::size_t v = 0; v < model.variables().size(); ++v) {
    const int size = model.variables()[v].size;
    const double otherwise = summary.status == Status::impossible ? 0 : 1.0 / size;
    line += fmt::format(" {}", size);
    for (int x = 0; x < size; ++x) {
      line +=
          fmt::format(" {:.9g}", summary.marginals.empty() ? otherwise : summary.marginals[v][x]);
    }
  }
  return line;
}

}  // namespace

std::optional<std::string> competition_result(const Counts& counts, bool guess) {
  const bool marginals = counts.task == Task::marginals;
  std::string text = marginals ? "MAR\n" : "PR\n";
  if (counts.cases.size() > 1) text += fmt::format("{}\n", counts.cases.size());
  for (const Summary& summary : counts.cases) {
    const auto line =
        marginals ? marginals_line(counts.model, summary, guess) : probability_line(summary, guess);
    if (!line) return std::nullopt;
    text += *line + '\n';
  }
  return text;
}

}  // namespace reckon
