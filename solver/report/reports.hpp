#pragma once

#include <map>
#include <span>
#include <string>

#include "count/describe.hpp"
#include "count/guess.hpp"
#include "io/models/case_table.hpp"
#include "reckon/compile.hpp"
#include "report/case_tally.hpp"
#include "report/run_facts.hpp"

namespace reckon {

/// The answer at one moment of a run.
struct Snapshot {
  double seconds = 0;
  std::optional<double> estimate, lower, floor, upper;
};

/// The results of `solve` or `bound`.
struct Counts : CaseAnswers {
  const Model& model;
  Task task = Task::probability;
  std::vector<std::vector<Snapshot>> traces;  ///< For each case.
  std::map<std::size_t, Guess> guesses{};     ///< By case, and only for the result file.
  std::vector<int> variables{};               ///< Those of the marginals, or of an assignment.
  bool has_joint = false, has_expected_counts = false;  ///< Whether they were asked for.
  const CaseTable* table = nullptr;  ///< If the cases are the rows of its present block.
  CaseTally tally{};                 ///< Of all that have been answered, in any block.
  std::string task_name{};           ///< For the result file, if a harness has its own.
  /// Marginals and expected counts, for a host program that takes them as numbers, which is far
  /// quicker than by their digits.
  bool json_omits_arrays = false;
};

void write_counts_json(const Counts& counts, const RunFacts& run, const Write& write);
/// The same in parts, for a table: each block, and then the end.
void write_cases_json(const Counts& block, const Write& write);
std::string json_after_cases(const Counts& counts, const RunFacts& run);
/// One entry of the list `cases`.
std::string case_json(const Counts& counts, std::size_t index);
/// For a table, only a summary.
std::string counts_text(const Counts& counts, const RunFacts& run);
std::string progress_text(const Summary& summary);

/// The answer of `sample`, as the only case.
std::string draws_text(const Summary& summary, const RunFacts& run);

/// The UAI competitions' result file. A case with no answer gets its guess, kept within its bounds,
/// or else nan. Nothing if all would be nan. A case with no assignment gets an empty one.
std::optional<std::string> competition_result(const Counts& counts);

/// What the Model Counting Competition's output says beside the count.
struct CountedFormula {
  bool is_weighted = false, is_projected = false;
  std::optional<bool> is_satisfiable{};
};
/// Whether there is a count to claim. A floor that no estimate has passed is none.
bool claims_count(const Summary& summary);
std::string model_counting_text(const Summary& summary, const CountedFormula& formula,
                                const RunFacts& run);

std::string info_json(const ModelInfo& info, const RunFacts& run);
std::string info_text(const ModelInfo& info, const RunFacts& run);

/// Only the keys that every command has.
std::string run_json(const RunFacts& run);
/// For a command that ran out of time before it had read its input.
std::string unread_json(const RunFacts& run);

/// What `convert` or `generate` made.
struct Written {
  std::vector<std::string> files;
  std::vector<std::pair<std::string, std::size_t>> sizes;
};
std::string written_json(const Written& written, const RunFacts& run);
std::string written_text(const Written& written, const RunFacts& run);

inline constexpr std::size_t cases_in_a_report = 10;  ///< Of a table.
/// `counts` is null for a report on the model alone.
Page model_page(std::string_view model_name, const ModelInfo& info, const Counts* counts,
                const RunFacts& run);
Page draws_page(std::string_view model_name, const Summary& summary, const RunFacts& run);

}  // namespace reckon
