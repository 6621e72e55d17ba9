#pragma once

#include <memory>

#include "reckon/sample.hpp"
#include "reckon/solve.hpp"

namespace reckon {

/// Other values for one of a model's tables, for one call.
struct NewTable {
  int table = 0;                   ///< Its number.
  std::span<const double> values;  ///< As many as it has.
  bool has_logs = false;
};

struct CaseAnswers {
  std::vector<Summary> cases;
  /// With `Options::expected_counts`: their sum over the cases, each times its weight. An
  /// impossible case adds nothing. It is empty if a case is unknown.
  ExpectedCounts expected_counts{};
};

class ProgramCache;

/// A model that is simplified and planned once, and then solved with any evidence and new numbers.
/// Its answers are those of the plain calls, but that a plan gives no `Summary::count`. Threads may
/// share one, and so do its copies. Every call throws UsageError.
class CompiledModel {
 public:
  /// `vary` has the numbers of the tables that may get new values; by default all may. The others
  /// can simplify the model. `run` limits the planning, by default to 20 seconds.
  explicit CompiledModel(Model model, const std::optional<std::vector<int>>& vary = {},
                         const RunOptions& run = {});

  [[nodiscard]] const Model& model() const;

  [[nodiscard]] Summary solve(const Evidence& evidence = {}, const Options& options = {},
                              std::span<const NewTable> tables = {}) const;
  [[nodiscard]] CaseAnswers solve_cases(std::span<const Evidence> cases,
                                        const Options& options = {},
                                        std::span<const NewTable> tables = {}) const;
  Summary sample(const Evidence& evidence, const Options& options,
                 const std::function<void(const Sample&)>& take,
                 std::span<const NewTable> tables = {}) const;

 private:
  std::shared_ptr<ProgramCache> programs_;
};

}  // namespace reckon
