#include "cli/counting.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "cli/values.hpp"
#include "count/cases.hpp"
#include "count/limits.hpp"
#include "count/summarise.hpp"
#include "model/validation.hpp"
#include "report/tables.hpp"
#include "system/atomic_file.hpp"
#include "system/machine.hpp"
#include "system/run_limits.hpp"

namespace reckon {

Options options_of(const Arguments& arguments) {
  Options options = arguments.count.options;
  options.run = arguments.run;
  return options;
}

Options options_of(const Arguments& arguments, Inputs& inputs) {
  Options options = options_of(arguments);
  options.targets = inputs.targets;
  options.likelihoods = inputs.table && inputs.table->is_last_block()
                            ? std::exchange(inputs.likelihoods, {})
                            : std::vector(inputs.likelihoods);
  options.weights = inputs.weights;
  options.run = remaining_run(arguments, time_limit(options));
  return options;
}

std::optional<double> positive_in(const char* variable) {
  if (environment(variable).empty()) return std::nullopt;
  return parse_positive(variable, environment(variable));
}

void take_harness_limits(RunOptions& run, std::optional<double> seconds,
                         std::optional<double> memory, double memory_unit) {
  run.threads = run.threads.value_or(1);
  if (seconds && !run.seconds) {
    run.seconds =
        (*seconds - std::min(*seconds / 25, 2.0)) / std::min(*run.threads, available_threads());
  }
  if (memory && !run.memory)
    run.memory = static_cast<std::size_t>(std::clamp(0.8 * *memory * memory_unit, 1.0, 0x1p60));
}

void CountCall::read() {
  take({});
  take(read_inputs(arguments_, time_limit(options_of(arguments_))));
}

void CountCall::take(Inputs inputs) {
  const Options options = options_of(arguments_);
  inputs_ = std::move(inputs);
  facts_.warnings = inputs_.warnings;
  const std::size_t count = inputs_.cases.size();
  const Summary none = not_answered(options, arguments_.count.runs.value_or(0), Stop::time);
  counts_.emplace(Counts{{std::vector(count, none)},
                         *inputs_.model,
                         options.task,
                         std::vector<std::vector<Snapshot>>(count)});
  counts_->variables = answered_variables(*inputs_.model, options.task, inputs_.targets);
  counts_->has_joint = options.joint;
  counts_->has_expected_counts = options.expected_counts;
  counts_->table = inputs_.table ? &*inputs_.table : nullptr;
}

void CountCall::count(const std::function<void()>& on_progress) {
  Options options = options_of(arguments_, inputs_);
  if (arguments_.count.runs) validate_runs(*arguments_.count.runs);
  Counts& all = counts();
  const std::size_t first = inputs_.table ? inputs_.table->first_row : 0;
  const std::size_t total = inputs_.table ? inputs_.table->rows : all.cases.size();
  if (inputs_.table) {
    const double memory = memory_limit(options.run);
    const double held =
        answer_bytes(all.model, options.task, options.targets, false) * all.cases.size();
    options.run.memory = static_cast<std::size_t>(memory - std::min(held, memory / 2));
  }
  ProgressLine line(arguments_.quiet);
  CaseWatcher watcher;
  watcher.turn = [&](std::size_t i, const Summary& summary, bool all_have_had_a_turn) {
    all.traces[i].push_back({arguments_.started.seconds(),
                             summary.log10_z ? summary.log10_z : summary.log10_weight,
                             summary.log10_lower, summary.log10_floor, summary.log10_upper});
    if (line.is_shown())
      line.show((total > 1 ? fmt::format("case {}: ", first + i + 1) : "") +
                progress_text(summary));
    if (on_progress && all_have_had_a_turn) on_progress();
  };
  watcher.shared = [&](std::size_t done) {
    line.show(fmt::format("{} of {} cases", first + done, total));
  };
  const std::vector<NewTable> tables = arguments_.supplied.new_tables();
  const ExpectedCounts earlier_blocks = std::move(all.expected_counts);
  answer_cases(all.model, inputs_.cases, options, arguments_.count.runs.value_or(0), all, watcher,
               static_cast<double>(all.cases.size()) / static_cast<double>(total - first),
               {arguments_.supplied.programs.get(), tables});
  all.tally.add(all.cases);
  add_counts(earlier_blocks, 1, all.expected_counts);
  const std::size_t impossible = all.tally.count(Status::impossible);
  if (all.tally.count(Status::unknown) > 0 || impossible == total) {
    all.expected_counts.clear();
  } else if (options.expected_counts && impossible > 0 && all.tally.size() == total) {
    facts_.warnings.push_back("the expected counts leave out " +
                              counted(impossible, "impossible case"));
  }
  close(all.tally.stop);
}

void CountCall::count_blocks(const std::function<void()>& write_block) {
  Counts& block = counts();
  CaseTable& table = inputs_.table.value();
  const Summary none = block.cases.front();
  const Evidence first_evidence = inputs_.cases.front();
  std::vector<Summary> first_answers;
  std::vector<std::vector<Snapshot>> first_traces;
  while (true) {
    count();
    write_block();
    for (std::size_t i = 0; i < block.cases.size() && first_answers.size() < cases_in_a_report;
         ++i) {
      first_answers.push_back(block.cases[i]);
      first_traces.push_back(block.traces[i]);
    }
    block.cases.clear();
    inputs_.cases.clear();
    if (table.is_last_block()) break;
    table.next_block();
    inputs_.cases = table.cases();
    inputs_.weights = table.weights();
    block.cases.resize(inputs_.cases.size(), none);
    block.traces.assign(inputs_.cases.size(), {});
  }
  inputs_.cases = {first_evidence};
  block.cases = std::move(first_answers);
  block.traces = std::move(first_traces);
}

void CountCall::write_json(const Write& write) const { write_counts_json(counts(), facts_, write); }

Page CountCall::page() const {
  constexpr double seconds_for_shape = 0.1;
  const ModelInfo info = describe(*inputs_.model, inputs_.cases.front(), facts_.seed,
                                  Deadline(seconds_for_shape, nullptr));
  return model_page(input_name(arguments_), info, &counts(), facts_);
}

std::vector<std::string> CountCall::warnings() const {
  std::vector<std::string> all = counts().tally.warnings();
  all.insert(all.begin(), facts_.warnings.begin(), facts_.warnings.end());
  return all;
}

std::string CountCall::shortfall() const {
  const CaseTally& tally = counts().tally;
  if (tally.count(Status::unknown) == 0) return {};
  std::string text = no_answer_in_time;
  if (tally.size() > 1)
    text += fmt::format(" for {} of the {} cases", tally.count(Status::unknown), tally.size());
  return tally.why_unknown.empty() ? text : text + ": " + tally.why_unknown;
}

void CountCall::save_output() {
  const std::string& path = arguments_.output;
  if (inputs_.table) {
    if (!is_standard_output(path))
      save_pieces(path, [&](const Write& write) { write_answers_csv(counts(), write); });
  } else if (!path.empty()) {
    if (const auto result = competition_result(counts())) replace_file(path, *result);
  }
}

ExitStatus run_counting(const Arguments& arguments, const std::function<void(CountCall&)>& count) {
  require(!arguments.count.options.expected_counts || arguments.count.cases.empty() ||
              arguments.json || !is_standard_output(arguments.output),
          "the expected counts have no place in the cases' CSV: give --json");
  CountCall call(arguments);
  try {
    call.read();
  } catch (const Expired&) {
    return report_unread(arguments, [&](const RunFacts& run) {
      if (!arguments.json) return counts_text(call.counts(), run);
      std::string json;
      write_counts_json(call.counts(), run, [&](std::string_view piece) { json += piece; });
      return json;
    });
  }
  if (call.inputs().table && !call.inputs().table->is_last_block()) return answer_in_blocks(call);
  count(call);
  if (!call.inputs().table || arguments.json || !is_standard_output(arguments.output))
    return deliver(call);
  return deliver(call, [&] {
    print_warnings(call.warnings());
    print_pieces([&](const Write& write) { write_answers_csv(call.counts(), write); });
  });
}

}  // namespace reckon
