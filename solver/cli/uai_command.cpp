// The harnesses of the UAI competitions kill without warning, and score whatever file is there.

#include <fmt/format.h>

#include <filesystem>

#include "cli/counting.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "cli/values.hpp"
#include "count/limits.hpp"
#include "model/validation.hpp"
#include "reckon/errors.hpp"
#include "report/names.hpp"
#include "system/atomic_file.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

Arguments follow_convention(Arguments arguments) {
  const std::vector<std::string>& words = arguments.count.uai_words;
  const std::string task = words.back() == "MAP" ? "MPE" : words.back();
  if ((words.size() != 1 && words.size() != 4) || !task_names().contains(task)) {
    throw UsageError("call it as `uai [MODEL EVIDENCE QUERY] PR|MAR|MPE|MAP|MMAP`");
  }
  arguments.count.options.task = task_names().at(task);
  const bool has_query = arguments.count.options.task == Task::mmap;
  if (words.size() == 4) {  // 2014
    if (has_query) arguments.count.query = words[2];
    arguments.input = words[0];
    arguments.count.evidence = words[1];
    arguments.output = input_name(arguments) + "." + words.back();
    take_harness_limits(arguments.run, positive_in("INF_TIME"), positive_in("INF_MEMORY"), 0x1p30);
  } else {  // 2022
    arguments.input = environment("MODEL");
    arguments.count.evidence = environment("EVID");
    arguments.output = environment("RESULT");
    if (arguments.input.empty() || arguments.output.empty()) {
      throw UsageError(fmt::format("`uai {}` needs MODEL and RESULT in the environment", words[0]));
    }
    if (has_query) arguments.count.query = environment("QUERY");
    if (has_query && arguments.count.query.empty())
      throw UsageError("`uai MMAP` needs QUERY in the environment");
    take_harness_limits(arguments.run, positive_in("TIMESEC"), positive_in("MEMKB"), 1024);
  }
  return arguments;
}

// Keeps the result file up to date, with a guess for each case that has no answer yet.
class ResultKeeper {
 public:
  ResultKeeper(const Arguments& arguments, const Inputs& inputs, Counts& counts)
      : arguments_(arguments),
        inputs_(inputs),
        counts_(counts),
        updates_(!is_stream(arguments.output)) {}

  void guess_the_rest() {
    constexpr double share = 0.03;  // of the time limit
    constexpr double longest = 0.5;
    if (seeks_assignment(counts_.task)) return;  // a guess could be impossible
    if (marginals_bytes(counts_.model, {Task::marginals}) > memory_limit(arguments_.run)) return;
    const double limit = arguments_.run.seconds.value_or(infinity);
    const Deadline deadline(std::min(share * limit, longest), nullptr);
    for (std::size_t i = 0; i < counts_.cases.size(); ++i) {
      if (counts_.cases[i].status != Status::unknown || counts_.guesses.contains(i)) continue;
      if (deadline.expired() && arguments_.started.seconds() > limit) return;
      counts_.guesses[i] = guess_answer(*inputs_.model, inputs_.cases[i], deadline);
    }
  }

  void update() {
    // With many cases, each of which changes the file, writing it gets a twentieth of the time.
    constexpr double pause_per_second_spent = 20;
    if (!updates_ || (counts_.cases.size() > 1 && !pause_.expired())) return;
    guess_the_rest();
    const Stopwatch watch;
    const std::optional<std::string> result = competition_result(counts_);
    if (result && *result != written_)
      updates_ = attempt_output([&] { replace_file(arguments_.output, written_ = *result); });
    pause_ = Deadline(pause_per_second_spent * watch.seconds(), nullptr);
  }

 private:
  const Arguments& arguments_;
  const Inputs& inputs_;
  Counts& counts_;
  bool updates_;  // a stream gets only the last answer
  std::string written_;
  Deadline pause_{0, nullptr};
};

}  // namespace

ExitStatus uai_command(const Arguments& given) {
  const Arguments arguments = follow_convention(given);
  return run_counting(arguments, [&](CountCall& call) {
    const Inputs& inputs = call.inputs();
    refuse_projection(arguments, *inputs.model, "the UAI competitions have none: use solve or mc");
    call.counts().task_name = arguments.count.uai_words.back();
    ResultKeeper keeper(arguments, inputs, call.counts());
    if (inputs.cases.size() == 1) keeper.update();
    call.count([&] { keeper.update(); });
    keeper.guess_the_rest();
  });
}

}  // namespace reckon
