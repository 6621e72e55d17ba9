#include <fmt/format.h>

#include <algorithm>

#include "cli/commands.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "count/limits.hpp"
#include "io/formats.hpp"
#include "io/models/model_formats.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"
#include "system/run_limits.hpp"
#include "system/signals.hpp"

namespace reckon {
namespace {

std::optional<std::string> evidence_beside(const std::string& model) {
  std::filesystem::path plain = model;
  const std::string ending = plain.extension().string();
  const bool is_packed = ending == ".gz" || ending == ".xz" || ending == ".zst" || ending == ".bz2";
  if (is_packed) plain.replace_extension();
  for (const std::string& path : {model + ".evid", plain.string() + ".evid",
                                  plain.string() + ".evid" + (is_packed ? ending : ".gz")}) {
    std::error_code ignored;
    if (std::filesystem::exists(path, ignored)) return path;
  }
  return std::nullopt;
}

Model model_from(const Arguments& arguments, const ReadOptions& reading, const Deadline& deadline) {
  const CountArguments& count = arguments.count;
  require(!count.colors || !count.independent_sets,
          "give --colors or --independent-sets, not both");
  TextSource source(arguments.input, reading, deadline);
  if (!count.colors && !count.independent_sets) return read_model(source, reading.format);
  const Network network = read_network(source, reading.format);
  return count.colors ? colorings(network, *count.colors) : independent_sets(network);
}

void check_query_options(const CountArguments& count) {
  const bool has_query = !count.query.empty() || !count.targets.empty();
  require(count.query.empty() || count.targets.empty(), "give --query or --target, not both");
  require(has_query || count.options.task != Task::mmap,
          "the task MMAP needs its variables: give --query FILE or --target NAME,...");
  require(!has_query || count.options.task == Task::mmap,
          "--query and --target are for the task MMAP");
}

std::vector<int> targets_from(const CountArguments& count, const Model& model,
                              const ReadOptions& reading, const Deadline& deadline) {
  if (!count.query.empty()) {
    TextSource source(count.query, reading, deadline);
    return read_query(source, model);
  }
  std::vector<int> targets;
  for (const std::string& text : count.targets) {
    const std::vector<int> more = parse_targets(text, model);
    require(!more.empty(), "--target must name a variable");
    targets.insert(targets.end(), more.begin(), more.end());
  }
  return targets;
}

}  // namespace

std::string input_name(const Arguments& arguments) {
  return std::filesystem::path(arguments.input).filename().string();
}

ReadOptions read_options(const Arguments& arguments, std::vector<std::string>& warnings) {
  return {arguments.format, [&warnings](std::string text) { warnings.push_back(std::move(text)); },
          arguments.dialect};
}

RunOptions remaining_run(const Arguments& arguments) {
  RunOptions run = arguments.run;
  run.interrupt = catch_signals();
  if (run.seconds) run.seconds = std::max(*run.seconds - arguments.started.seconds(), 1e-6);
  return run;
}

Deadline reading_deadline(const Arguments& arguments, std::optional<double> seconds) {
  constexpr double shortest = 0.1;  // so that a small file is read, and checked, under any limit
  return {std::max(seconds.value_or(infinity) - arguments.started.seconds(), shortest), nullptr};
}

void refuse_projection(const Arguments& arguments, const Model& model, std::string_view why) {
  if (is_projected(model))
    throw InputError(fmt::format("{}: the count is projected, and {}", arguments.input, why));
}

ExitStatus run_command(const Arguments& arguments) {
  try {
    return arguments.command(arguments);
  } catch (const Expired&) {
    return report_unread(arguments);
  }
}

Inputs read_inputs(const Arguments& arguments, std::optional<double> seconds) {
  const std::string& evidence_file = arguments.count.evidence;
  validate(arguments.count.options);
  check_query_options(arguments.count);
  const std::vector<std::string> files{arguments.input, evidence_file, arguments.count.query};
  require(std::ranges::count(files, "-") <= 1, "only one file can come from standard input");
  if (!arguments.is_silent) check_outputs({arguments.output, arguments.report}, files);
  Inputs inputs{{}, {Evidence()}, {}};
  const ReadOptions reading = read_options(arguments, inputs.warnings);
  const Deadline deadline = reading_deadline(arguments, seconds);
  inputs.model = model_from(arguments, reading, deadline);
  if (!evidence_file.empty()) {
    TextSource source(evidence_file, reading, deadline);
    inputs.cases = read_evidence(source, inputs.model);
  } else if (const auto path = evidence_beside(arguments.input)) {
    inputs.warnings.push_back(
        fmt::format("{} exists but was not read: name it after the model to use it", *path));
  }
  for (const std::string& text : arguments.count.observe) {
    const Evidence observed = parse_observations(text, inputs.model);
    for (Evidence& evidence : inputs.cases) {
      evidence.insert(evidence.end(), observed.begin(), observed.end());
    }
  }
  inputs.targets = targets_from(arguments.count, inputs.model, reading, deadline);
  if (arguments.count.options.task == Task::mmap && inputs.targets.empty())
    inputs.warnings.emplace_back("the query has no variable, so the weight is Z");
  return inputs;
}

}  // namespace reckon
