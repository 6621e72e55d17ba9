#include "reckon/solve.hpp"

#include "core/random.hpp"
#include "count/compiled/compiler.hpp"
#include "count/expected_counts.hpp"
#include "count/joint.hpp"
#include "count/likeliest/likeliest.hpp"
#include "count/limits.hpp"
#include "count/strategy.hpp"
#include "count/summarise.hpp"
#include "model/normalised.hpp"
#include "model/validation.hpp"
#include "sampling/processes.hpp"
#include "system/machine.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

std::uint64_t digest(const Model& model, const Evidence& evidence, const Options& options) {
  std::uint64_t all = model.variables().size();
  for (const Variable& variable : model.variables()) all = 3 * all + (variable.hidden ? 1 : 0);
  for (const Model::Clause& clause : model.clauses()) {
    for (const int literal : clause.literals) all = derive_seed(all, literal);
    all = scramble(all);
  }
  for (const Model::Table& table : model.tables()) {
    all = 2 * all + (table.has_logs ? 1 : 0);
    for (const int v : table.scopes) all = derive_seed(all, v);
    for (const double x : table.values) all = scramble(all + std::bit_cast<std::uint64_t>(x));
  }
  for (const Likelihood& likelihood : options.likelihoods) {
    all = derive_seed(all, likelihood.variable);
    for (const double x : likelihood.weights) all = scramble(all + std::bit_cast<std::uint64_t>(x));
  }
  for (const auto [variable, value] : evidence)
    all = derive_seed(derive_seed(all, variable), value);
  return all;
}

// A joint and expected counts have only estimates to fall back on, so they try hard for a program.
std::optional<Summary> by_program(const Model& model, const Inquiry& inquiry,
                                  const Options& options, const Budget& budget) {
  constexpr double share_for_plan = 0.6;  // the rest is left to sample with, if it overruns
  const bool may_try =
      budget.runs == 0 &&
      (seeks_exact_plan(options) || (options.expected_counts && options.method == Method::search));
  if (!may_try ||
      !(options.joint || (options.expected_counts && !counts_are_marginals(model, options))))
    return std::nullopt;
  Budget for_plan = budget;
  if (options.expected_counts ? options.method == Method::automatic
                              : can_sample_joint(model, options))
    for_plan.deadline = budget.share_of_time(share_for_plan);
  bool lacks_only_memory = false;
  const CompileTerms terms{.method = options.method, .lacks_only_memory = &lacks_only_memory};
  std::optional<Summary> summary = answer_one(
      [&] {
        return compile_program(model, openings_for(model, inquiry), inquiry, for_plan, terms);
      },
      inquiry, options, for_plan);
  if (lacks_only_memory && !options.joint)
    return counts_by_entry_variables(model, inquiry, options, for_plan);
  return summary;
}

Summary by_strategy(const Model& model, const Evidence& evidence, Options options,
                    const Budget& budget) {
  std::optional<Model> with_weights;
  if (!options.likelihoods.empty())
    with_weights = with_likelihoods(model, std::exchange(options.likelihoods, {}));
  const Model& weighted = with_weights ? *with_weights : model;
  if (seeks_assignment(options.task)) return find_likeliest(weighted, evidence, options, budget);
  if (options.task == Task::marginals && options.targets.empty() && is_projected(model)) {
    options.targets = drawn_variables(model, {});
    if (options.targets.empty()) options.task = Task::probability;
  }
  const auto count = [&](const Options& asked, const Budget& own) {
    return asked.joint ? find_joint(weighted, evidence, asked, own)
                       : count_within(weighted, evidence, asked, own);
  };
  Summary summary;
  with_threads(budget.threads, [&] {
    summary = options.expected_counts
                  ? find_expected_counts(model, weighted, evidence, options, budget, count)
                  : count(options, budget);
  });
  for (std::vector<double>& counts : summary.expected_counts) {
    for (double& x : counts) x *= options.weights.empty() ? 1 : options.weights[0];
  }
  return summary;
}

Summary count(const Model& model, const Evidence& evidence, const Options& options, int runs) {
  const StandardArithmetic arithmetic;
  if (process_count() > 1) begin_call(digest(model, evidence, options));
  validate(model, options, runs);
  Inquiry inquiry = inquiry_for(model, {&evidence, 1}, options);
  const double bytes = marginals_bytes(model, options);
  if (bytes > memory_limit(options.run)) {
    Findings shortage;
    shortage.run_out_of_memory("holding the marginals", bytes);
    return summarise(shortage, options, runs);
  }
  std::vector<std::string> warnings;
  Budget budget = lean_budget_for(model, options, runs, warnings, bytes);
  if (options.joint) check_joint_fits(model, options, 1, budget);
  if (evidence.empty() && options.likelihoods.empty() && options.task == Task::probability &&
      !options.expected_counts && !is_projected(model) && is_normalised(model)) {
    warnings.emplace_back(
        "every table is normalised and nothing is observed, so Z is 1 and log10 Z is 0, up to the "
        "tables' rounding");
  }
  std::optional<Summary> summary;
  inquiry.wants_digits = !options.joint && has_whole_count(model, options);
  if (runs == 0 && seeks_exact_plan(options) && !options.w)
    summary = answer_one([&] { return compile_at_once(model, inquiry, budget); }, inquiry, options,
                         budget);
  if (!summary) {
    reserve_copies(model, options, budget, warnings);
    summary = by_program(model, inquiry, options, budget);
  }
  if (summary && options.progress) options.progress(*summary);
  if (!summary) summary = by_strategy(model, evidence, options, budget);
  summary->warnings.insert(summary->warnings.begin(), warnings.begin(), warnings.end());
  return std::move(*summary);
}

}  // namespace

Summary solve(const Model& model, const Evidence& evidence, const Options& options) {
  return count(model, evidence, options, 0);
}

Summary bound(const Model& model, const Evidence& evidence, const Options& options, int runs) {
  validate_runs(runs);
  return count(model, evidence, options, runs);
}

}  // namespace reckon
