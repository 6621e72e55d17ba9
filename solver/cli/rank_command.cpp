#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "cli/judge.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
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
  require(from_file || (given.columns.empty() && given.where.empty() && given.winner.empty() &&
                        given.weight.empty() && !given.tallies),
          "--columns, --where, --winner, --weight and --tallies are for a results file");
  require(!asks || !given.nodes.empty(), "--ask needs --nodes");
  require(!simulates || given.nodes.empty(), "with --simulate, the nodes are those of the truth");
  require(given.winner.empty() || !given.columns.empty(),
          "--winner needs the two sides, as --columns A,B");
  require(asks || given.log.empty(), "--log is for --ask");
  if (!arguments.is_silent)
    check_outputs({arguments.report, given.log}, {arguments.input, given.nodes, given.simulate});
}

class RankCall final : public Call {
 public:
  explicit RankCall(Arguments arguments)
      : Call(std::move(arguments)),
        given_(arguments_.rank),
        options_(given_.options),
        report_{options_},
        reading_(read_options(arguments_, facts_.warnings)),
        deadline_(reading_deadline(arguments_, arguments_.run.seconds)) {
    check_call(arguments_);
    options_.top = given_.top.value_or(0);
    options_.prior = given_.prior.value_or(options_.prior);
    options_.fits_prior = !given_.prior;
    options_.budget = given_.budget.value_or(0);
    options_.tabulates = !given_.simulate.empty();
  }

  void run() override {
    ProgressLine line(arguments_.quiet);
    options_.progress = [&](std::uint64_t done) {
      line.show(counted(done, report_.simulated ? "trial" : "comparison"));
    };
    !given_.ask.empty() ? ask() : !given_.simulate.empty() ? run_trials() : from_file();
    close(report_.summary.stop, report_.summary.warnings, report_.summary.failure);
  }

  void write_json(const Write& write) const override { write(rank_json(report_, facts_)); }
  [[nodiscard]] std::string text() const override { return rank_text(report_, facts_); }
  [[nodiscard]] Page page() const override {
    const std::string subject =
        std::filesystem::path(arguments_.input + given_.simulate).filename().string();
    return rank_page(subject.empty() ? "a live ranking" : subject, report_, facts_);
  }
  [[nodiscard]] std::string shortfall() const override {
    return !report_.simulated || report_.summary.pcs ? "" : no_answer_in_time;
  }

 private:
  [[nodiscard]] TextSource open(const std::string& name) const {
    return open_input(arguments_, name, reading_, deadline_);
  }

  [[nodiscard]] std::vector<std::string> listed_nodes() const {
    if (given_.nodes.empty() || !arguments_.supplied.nodes.empty())
      return arguments_.supplied.nodes;
    TextSource source = open(given_.nodes);
    return read_node_list(source);
  }

  [[nodiscard]] ResultsLayout layout() const {
    ResultsLayout layout{.nodes = listed_nodes(),
                         .winner = given_.winner,
                         .weight = given_.weight,
                         .tallies = given_.tallies,
                         .halves_draws = options_.halve_draws};
    for (const std::string& condition : given_.where)
      layout.filters.push_back(RowFilter::parse(condition));
    if (given_.columns.empty()) return layout;
    layout.columns = split_list(given_.columns);
    return layout;
  }

  void note_results(const Results& results) {
    report_.meetings = Meetings(results, options_.halve_draws);
    for (const Outcome& outcome : results.outcomes)
      report_.draws += outcome.is_draw ? outcome.weight : 0;
  }

  void from_file() {
    const ResultsLayout wanted = layout();
    TextSource source = open(arguments_.input);
    const ResultsFile file = read_results(source, wanted);
    if (file.rows == 0 && wanted.nodes.empty()) source.fail("there is no row under the header");
    require(file.rows == 0 || file.left_out < file.rows,
            fmt::format("none of the {} rows is left with two sides, after any --where and --nodes",
                        file.rows));
    require(file.rows == 0 || file.left_out + file.unplayed < file.rows, "no row has a result yet");
    report_.names = file.results.names;
    report_.left_out = file.left_out;
    report_.unplayed = file.unplayed;
    options_.run = remaining_run(arguments_);
    report_.summary = rank(file.results, options_);
    note_results(file.results);
    for (const RankedNode& node : report_.summary.nodes) {
      if (node.games > 0 || node.node >= std::ssize(wanted.nodes) || file.rows == 0) continue;
      facts_.warnings.push_back(
          fmt::format("{} is listed but has no result: is it spelt as in the file?",
                      quote(wanted.nodes[node.node])));
    }
  }

  void ask() {
    report_.names = listed_nodes();
    options_.run = remaining_run(arguments_);
    AskCommand command(ask_by(arguments_, given_.ask, options_.run), report_.names, given_.log,
                       reading_);
    Results results = command.earlier();
    report_.summary = rank_with_draws(
        results, [&](Pair pair) { return command.judge(pair); }, options_);
    note_results(results);
  }

  void run_trials() {
    TextSource source = open(given_.simulate);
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
    const auto& table = report_.summary.comparisons;
    report_.meetings = Meetings(static_cast<int>(truth.names.size()));
    for (int a = 0; a < std::ssize(table); ++a) {
      for (int b = a + 1; b < std::ssize(table); ++b) report_.meetings.add({a, b, table[a][b]});
    }
  }

  const RankArguments& given_;
  RankOptions options_;
  RankReport report_;
  ReadOptions reading_;
  Deadline deadline_;  // of the reading
};

}  // namespace

std::unique_ptr<Call> rank_call(Arguments arguments) {
  return std::make_unique<RankCall>(std::move(arguments));
}

ExitStatus rank_command(const Arguments& arguments) {
  RankCall call(arguments);
  call.run();
  return deliver(call);
}

}  // namespace reckon
