#include "count/cases.hpp"
#include "count/drawing.hpp"
#include "reckon/compile.hpp"

namespace reckon {

CompiledModel::CompiledModel(Model model, const std::optional<std::vector<int>>& vary,
                             const RunOptions& run)
    : programs_(
          std::make_shared<ProgramCache>(std::make_shared<Model>(std::move(model)), vary, run)) {}

const Model& CompiledModel::model() const { return *programs_->model(); }

Summary CompiledModel::solve(const Evidence& evidence, const Options& options,
                             std::span<const NewTable> tables) const {
  CaseAnswers answers = solve_cases({&evidence, 1}, options, tables);
  Summary& summary = answers.cases[0];
  if (summary.status != Status::impossible)
    summary.expected_counts = std::move(answers.expected_counts);
  return std::move(summary);
}

CaseAnswers CompiledModel::solve_cases(std::span<const Evidence> cases, const Options& options,
                                       std::span<const NewTable> tables) const {
  return answer_all(model(), cases, options, {programs_.get(), tables});
}

Summary CompiledModel::sample(const Evidence& evidence, const Options& options,
                              const std::function<void(const Sample&)>& take,
                              std::span<const NewTable> tables) const {
  return draw_samples(model(), evidence, options, take, {programs_.get(), tables});
}

}  // namespace reckon
