#include <fmt/format.h>

#include "cli/commands.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "io/results/ask_command.hpp"
#include "io/results/results.hpp"
#include "reckon/errors.hpp"
#include "report/rank_report.hpp"
#include "system/run_limits.hpp"

namespace reckon {
namespace {

void check_call(const Arguments& arguments) {
  const RankArguments& given = arguments.rank;
  const bool from_file = !arguments.input.empty();
  const bool asks = !given.ask.empty();
  const bool simulates = !given.simulate.empty();
  require((from_file ? 1 : 0) + (asks ? 1 : 0) + (simulates ? 1 : 0) == 1,
          "name one of a results file, --ask and --simulate (see --help)");
  require(given.top.has_value(), "--top is required");
  require(from_file != given.budget.has_value(),
          from_file ? "--budget is for --ask and --simulate" : "--budget is required");
  require(from_file || (given.columns.empty() && given.where.empty()),
          "--columns and --where are for a results file");
  require(!asks || !given.nodes.empty(), "--ask needs --nodes");
  require(!simulates || given.nodes.empty(), "with --simulate, the nodes are those of the truth");
  require(asks || given.log.empty(), "--log is for --ask");
  if (!arguments.is_silent)
    check_outputs({arguments.report, given.log}, {arguments.input, given.nodes, given.simulate});
}

class RankRun {
 public:
  explicit RankRun(const Arguments& arguments)
      : arguments_(arguments),
        given_(arguments.rank),
        options_(given_.options),
        report_{options_},
        reading_(read_options(arguments, run_.warnings)),
        deadline_(reading_deadline(arguments, arguments.run.seconds)) {
    options_.top = given_.top.value_or(0);
    options_.budget = given_.budget.value_or(0);
  }

  ExitStatus run() {
    {
      ProgressLine line(arguments_.quiet);
      options_.progress = [&](std::uint64_t done) {
        line.show(counted(done, report_.simulated ? "trial" : "comparison"));
      };
      !given_.ask.empty() ? ask() : !given_.simulate.empty() ? run_trials() : from_file();
    }
    const RankSummary& summary = report_.summary;
    const std::string subject =
        std::filesystem::path(arguments_.input + given_.simulate).filename().string();
    close_run(arguments_, summary.stop, summary.warnings, summary.failure, run_);
    const bool written = write_answer(
        arguments_, arguments_.json ? rank_json(report_, run_) : rank_text(report_, run_), [&] {
          return rank_html(subject.empty() ? "a live ranking" : subject, report_, run_,
                           arguments_.words);
        });
    return exit_status(summary.failure, written, !report_.simulated || summary.pcs);
  }

 private:
  [[nodiscard]] std::vector<std::string> listed_nodes() const {
    if (given_.nodes.empty()) return {};
    TextSource source(given_.nodes, reading_, deadline_);
    return read_node_list(source);
  }

  [[nodiscard]] ResultsLayout layout() const {
    ResultsLayout layout{.nodes = listed_nodes(), .halve_draws = given_.halve_draws};
    for (const std::string& condition : given_.where)
      layout.filters.push_back(RowFilter::parse(condition));
    if (given_.columns.empty()) return layout;
    layout.columns = split_list(given_.columns);
    require(layout.columns.size() == 2 || layout.columns.size() == 4,
            "--columns needs WINNER,LOSER or A,B,SCORE_A,SCORE_B");
    return layout;
  }

  void from_file() {
    const ResultsLayout wanted = layout();
    TextSource source(arguments_.input, reading_, deadline_);
    const ResultsFile file = read_results(source, wanted);
    if (file.rows == 0 && wanted.nodes.empty()) source.fail("there is no row under the header");
    require(file.rows == 0 || file.left_out < file.rows,
            fmt::format("--where and --nodes leave none of the {} rows", file.rows));
    report_.names = file.results.names;
    report_.draws = file.draws;
    report_.left_out = file.left_out;
    report_.halve_draws = given_.halve_draws;
    options_.run = remaining_run(arguments_);
    report_.summary = rank(file.results, options_);
    for (std::size_t i = 0; i < wanted.nodes.size() && file.rows > 0; ++i) {
      if (std::ranges::max(report_.summary.comparisons[i]) > 0) continue;
      run_.warnings.push_back(fmt::format(
          "{} is listed but has no result: is it spelt as in the file?", quote(wanted.nodes[i])));
    }
  }

  void ask() {
    report_.names = listed_nodes();
    options_.run = remaining_run(arguments_);
    ChildProcess process(given_.ask, arguments_.timeout,
                         deadline_for(options_.run.seconds, options_.run));
    AskCommand command(process, report_.names, given_.log, reading_);
    Results results = command.earlier();
    report_.summary = rank(
        results, [&](Pair pair) { return command.judge(pair); }, options_);
  }

  void run_trials() {
    TextSource source(given_.simulate, reading_, deadline_);
    const TruthFile truth = read_truth(source);
    report_.names = truth.names;
    report_.simulated = true;
    std::vector<Policy> policies{options_.policy};
    for (const Policy other : {Policy::dam, Policy::aoa, Policy::ea}) {
      if (other != options_.policy && !arguments_.report.empty()) policies.push_back(other);
    }
    for (std::size_t i = 0; i < policies.size(); ++i) {
      RankOptions options = options_;
      options.policy = policies[i];
      options.run = remaining_run(arguments_);
      if (options.run.seconds) *options.run.seconds /= static_cast<double>(policies.size() - i);
      (i == 0 ? report_.summary : report_.rivals[policies[i]]) = simulate(truth.beats, options);
    }
  }

  const Arguments& arguments_;
  const RankArguments& given_;
  RankOptions options_;
  RankReport report_;
  RunFacts run_;
  ReadOptions reading_;
  Deadline deadline_;  // of the reading
};

}  // namespace

ExitStatus rank_command(const Arguments& arguments) {
  check_call(arguments);
  return RankRun(arguments).run();
}

}  // namespace reckon
