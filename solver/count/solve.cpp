#include "reckon/solve.hpp"

#include "core/random.hpp"
#include "count/likeliest/likeliest.hpp"
#include "count/limits.hpp"
#include "count/strategy.hpp"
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
  for (const Factor& factor : model.factors()) {
    for (const int v : factor.scope) all = derive_seed(all, v);
    for (const double x : factor.values) all = scramble(all + std::bit_cast<std::uint64_t>(x));
  }
  for (const auto [variable, value] : evidence)
    all = derive_seed(derive_seed(all, variable), value);
  return all;
}

Summary count(const Model& model, const Evidence& evidence, const Options& options, int runs) {
  const StandardArithmetic arithmetic;
  if (process_count() > 1) begin_call(digest(model, evidence));
  validate(options);
  require(runs == 0 || !is_walk(options.method), "the methods mh and mhda give no Z to bound");
  require(runs == 0 || !seeks_assignment(options.task),
          "the tasks MPE and MMAP give no Z to bound: use solve");
  if (is_projected(model)) validate_for_projection(options);
  std::vector<std::string> warnings;
  Budget budget = budget_for(model, options, runs, warnings);
  if (seeks_assignment(options.task))
    return find_likeliest(model, evidence, options, budget, std::move(warnings));
  Answer answer(options, budget);
  answer.add({.warnings = std::move(warnings)});
  with_threads(budget.threads, [&] {
    answer.add(find_until_stopped([&](Findings& /*only_why_it_stopped*/) {
      budget.bytes = budget.agreed(budget.bytes);
      run_strategy(model, evidence, options, budget, answer);
    }));
  });
  if (evidence.empty() && options.task == Task::probability && !is_projected(model) &&
      is_normalised(model)) {
    answer.add({.warnings = {"every table is normalised and nothing is observed, so Z is 1 and "
                             "log10 Z is 0, up to the tables' rounding"}});
  }
  return answer.finish();
}

}  // namespace

Summary solve(const Model& model, const Evidence& evidence, const Options& options) {
  return count(model, evidence, options, 0);
}

Summary bound(const Model& model, const Evidence& evidence, const Options& options, int runs) {
  require(runs >= 1 && runs <= 10000, "the number of runs must be from 1 to 10000");
  return count(model, evidence, options, runs);
}

}  // namespace reckon
