// The calling convention of the Model Counting Competition.
#include "cli/counting.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "count/limits.hpp"
#include "io/models/model_formats.hpp"
#include "logic/clauses.hpp"
#include "system/run_limits.hpp"
#include "system/signals.hpp"

namespace reckon {
namespace {

// Weights of 0 can give the count 0 to a formula that has solutions.
std::optional<bool> is_satisfiable(const CnfFile& file, const Summary& summary,
                                   const Deadline& deadline) {
  if (!claims_count(summary)) return std::nullopt;
  if (summary.status != Status::impossible) return true;
  const auto has_zero = [](const Model::Table& table) { return factor_of(table, 0).has_zeros(); };
  if (std::ranges::none_of(file.model.tables(), has_zero)) return false;
  try {
    FactorGraph graph = apply_evidence(file.model, {}, deadline);
    graph.factors.resize(factor_sizes(file.model).of_clauses);
    return find_witness(Clauses(graph, deadline), deadline).has_value();
  } catch (const Expired&) {
    return std::nullopt;
  }
}

}  // namespace

ExitStatus mc_command(const Arguments& given) {
  Arguments arguments = given;
  if (arguments.input.empty()) arguments.input = "-";
  arguments.count.options.digits = true;
  const std::string task = lower_case(arguments.count.harness_task);
  require(is_one_of(task, {"", "mc", "wmc", "pmc", "pwmc"}), "--task must be mc, wmc, pmc or pwmc");
  take_harness_limits(arguments.run,
                      arguments.count.harness_seconds ? arguments.count.harness_seconds
                                                      : positive_in("STAREXEC_WALLCLOCK_LIMIT"),
                      arguments.count.harness_gigabytes ? arguments.count.harness_gigabytes
                                                        : positive_in("STAREXEC_MAX_MEM"),
                      arguments.count.harness_gigabytes ? 0x1p30 : 0x1p20);
  const std::optional<double> seconds = time_limit(options_of(arguments));
  Inputs inputs;
  const auto file = std::make_shared<CnfFile>();
  file->is_weighted = task.find('w') != task.npos;
  file->is_projected = task.starts_with('p');
  CountCall call(arguments);
  call.take(inputs);
  try {
    TextSource source(arguments.input, read_options(arguments, inputs.warnings),
                      reading_deadline(arguments, seconds));
    *file = read_competition_cnf(source, task);
    inputs.model = {file, &file->model};
    call.take(inputs);
    call.count();
  } catch (const Expired&) {
    inputs.warnings.emplace_back("the time ran out before the formula was read");
  }
  if (arguments.is_silent) return answered;
  const Summary& summary = call.counts().cases.front();
  const Deadline rest(seconds.value() - arguments.started.seconds(), catch_signals());
  const CountedFormula formula{file->is_weighted, file->is_projected,
                               is_satisfiable(*file, summary, rest)};
  const RunFacts run{arguments.started.seconds(), arguments.run.seed, summary.stop,
                     inputs.warnings};
  print_result(model_counting_text(summary, formula, run));
  return exit_status({}, true, claims_count(summary) ? "" : no_answer_in_time);
}

}  // namespace reckon
