#pragma once

#include <map>
#include <span>
#include <string>

#include "count/describe.hpp"
#include "count/guess.hpp"
#include "reckon/solve.hpp"
#include "report/run_facts.hpp"

namespace reckon {

/// The answer at one moment of a run.
struct Snapshot {
  double seconds = 0;
  std::optional<double> estimate, lower, floor, upper;
};

/// The results of `solve` or `bound`.
struct Counts {
  const Model& model;
  Task task = Task::probability;
  std::vector<Summary> cases;
  std::vector<std::vector<Snapshot>> traces;  ///< For each case.
  std::map<std::size_t, Guess> guesses{};     ///< By case, and only for the result file.
  std::vector<int> assigned{};                ///< The variables of an assignment.
};

std::string counts_json(const Counts& counts, const RunFacts& run);
std::string counts_text(const Counts& counts, const RunFacts& run);
std::string progress_text(const Summary& summary);

/// The UAI competitions' result file. A case with no answer gets its guess, kept within its bounds,
/// or else nan. Nothing if all would be nan. A case with no assignment gets an empty one.
std::optional<std::string> competition_result(const Counts& counts);

/// What the Model Counting Competition's output says beside the count.
struct CountedFormula {
  bool is_weighted = false, is_projected = false;
  std::optional<bool> is_satisfiable{};
};
std::string model_counting_text(const Summary& summary, const CountedFormula& formula,
                                const RunFacts& run);

std::string info_json(const ModelInfo& info, const RunFacts& run);
std::string info_text(const ModelInfo& info, const RunFacts& run);

/// For a command that ran out of time before it had read its input.
std::string unread_json(const RunFacts& run);

/// What `convert` or `generate` made.
struct Written {
  std::vector<std::string> files;
  std::vector<std::pair<std::string, std::size_t>> sizes;
};
std::string written_json(const Written& written, const RunFacts& run);
std::string written_text(const Written& written, const RunFacts& run);

/// `counts` is null for a report on the model alone.
std::string html_report(std::string_view model_name, const ModelInfo& info, const Counts* counts,
                        const RunFacts& run, std::span<const std::string> command);

}  // namespace reckon
