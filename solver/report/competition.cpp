#include <fmt/format.h>

#include <algorithm>

#include "model/validation.hpp"
#include "report/names.hpp"
#include "report/wording.hpp"

namespace reckon {
namespace {

std::string probability_line(const Summary& summary, const Guess* guess) {
  if (summary.status == Status::impossible) return "-inf";
  std::optional<double> value = summary.log10_z;
  // A floor that no sample has improved on may be of a single solution.
  const bool is_only_floor =
      summary.status == Status::estimate && summary.samples == 0 && value == summary.log10_floor;
  if ((!value || is_only_floor) && guess != nullptr) {
    value = std::min(std::max(guess->log10_z, summary.log10_floor.value_or(log_zero)),
                     summary.log10_upper.value_or(infinity));
  }
  if (!value) return "nan";
  return log10_text(*value, 9);
}

// The format has no word for impossible evidence; every probability is then written as 0.
std::string marginals_line(const Counts& counts, const Summary& summary, const Guess* guess) {
  const bool is_guessed = summary.status == Status::unknown && guess != nullptr;
  const Marginals& marginals = is_guessed ? guess->marginals : summary.marginals;
  const bool is_known = summary.status != Status::unknown || is_guessed;
  std::string line = std::to_string(counts.variables.size());
  for (std::size_t v = 0; v < counts.variables.size(); ++v) {
    const int size = counts.model.variables()[counts.variables[v]].size;
    line += fmt::format(" {}", size);
    for (int x = 0; x < size; ++x)
      line += !is_known           ? " nan"
              : marginals.empty() ? " 0"
                                  : fmt::format(" {:.9g}", marginals[v][x]);
  }
  return line;
}

std::string assignment_line(const Counts& counts, const Summary& summary) {
  std::string line = std::to_string(summary.assignment.size());
  for (std::size_t i = 0; i < summary.assignment.size(); ++i) {
    if (counts.task == Task::mmap) line += fmt::format(" {}", counts.variables[i]);
    line += fmt::format(" {}", summary.assignment[i]);
  }
  return line;
}

}  // namespace

std::optional<std::string> competition_result(const Counts& counts) {
  const auto is_unknown = [](const Summary& summary) { return summary.status == Status::unknown; };
  if (counts.guesses.empty() && std::ranges::all_of(counts.cases, is_unknown)) return std::nullopt;
  const bool marginals = counts.task == Task::marginals;
  std::string text = (counts.task_name.empty() ? name_of(counts.task) : counts.task_name) + '\n';
  if (counts.cases.size() > 1) text += fmt::format("{}\n", counts.cases.size());
  for (std::size_t i = 0; i < counts.cases.size(); ++i) {
    const Guess* guess = counts.guesses.contains(i) ? &counts.guesses.at(i) : nullptr;
    text += seeks_assignment(counts.task) ? assignment_line(counts, counts.cases[i])
            : marginals                   ? marginals_line(counts, counts.cases[i], guess)
                                          : probability_line(counts.cases[i], guess);
    text += '\n';
  }
  return text;
}

}  // namespace reckon
