#include "reckon/solve.hpp"

#include "core/random.hpp"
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

std::uint64_t digest(const Model& model, const Evidence& evidence) {
  std::uint64_t all = model.variables().size();
  for (const Variable& variable : model.variables()) all = 3 * all + (variable.hidden ? 1 : 0);
  for (const Model::Clause& clause : model.clauses()) {
    for (const int literal : clause.literals) all = derive_seed(all, literal);
    all = scramble(all);
  }
  for (const Factor& factor : model.tables()) {
    for (const int v : factor.scope) all = derive_seed(all, v);
    for (const double x : factor.values) all = scramble(all + std::bit_cast<std::uint64_t>(x));
  }
  for (const auto [variable, value] : evidence)
    all = derive_seed(derive_seed(all, variable), value);
  return all;
}

Summary count(const Model& model, const Evidence& evidence, const Options& options, int runs) {
  if (process_count() > 1) begin_call(digest(model, evidence));
  validate(model, options, runs);
  const double bytes = marginals_bytes(model, options);
  if (bytes > memory_limit(options.run)) {
    Findings shortage;
    shortage.run_out_of_memory("holding the marginals", bytes);
    return summarise(shortage, options, runs);
  }
  std::vector<std::string> warnings;
  const Budget budget = budget_for(model, options, runs, warnings, bytes);
  if (seeks_assignment(options.task))
    return find_likeliest(model, evidence, options, budget, std::move(warnings));
  if (evidence.empty() && options.task == Task::probability && !is_projected(model) &&
      is_normalised(model)) {
    warnings.emplace_back(
        "every table is normalised and nothing is observed, so Z is 1 and log10 Z is 0, up to the "
        "tables' rounding");
  }
  Summary summary;
  with_threads(budget.threads, [&] {
    summary = options.joint ? find_joint(model, evidence, options, budget, std::move(warnings))
                            : count_within(model, evidence, options, budget, std::move(warnings));
  });
  return summary;
}

Summary count_softly(const Model& model, const Evidence& evidence, const Options& options,
                     int runs) {
  const StandardArithmetic arithmetic;
  return with_soft_evidence(model, options, [&](const Model& weighted, const Options& plain) {
    if (plain.task != Task::marginals || !plain.targets.empty() || !is_projected(weighted))
      return count(weighted, evidence, plain, runs);
    Options of_shown = plain;
    validate(weighted, plain, runs);
    of_shown.targets = drawn_variables(weighted, {});
    if (of_shown.targets.empty()) of_shown.task = Task::probability;
    return count(weighted, evidence, of_shown, runs);
  });
}

}  // namespace

Summary solve(const Model& model, const Evidence& evidence, const Options& options) {
  return count_softly(model, evidence, options, 0);
}

Summary bound(const Model& model, const Evidence& evidence, const Options& options, int runs) {
  validate_runs(runs);
  return count_softly(model, evidence, options, runs);
}

}  // namespace reckon
