#include <fmt/format.h>

#include <cmath>
#include <set>

#include "cli/commands.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
#include "io/formats.hpp"
#include "io/networks/crawl_command.hpp"
#include "io/networks/network_formats.hpp"
#include "io/text/table_reader.hpp"
#include "report/walk_report.hpp"
#include "system/atomic_file.hpp"
#include "system/run_limits.hpp"
#include "walk/walk_run.hpp"

namespace reckon {
namespace {

WalkOptions options_from(const Arguments& arguments) {
  const WalkArguments& given = arguments.walk;
  const bool crawls = !given.crawl.empty();
  require(crawls == arguments.input.empty(),
          "name either a network or a --crawl command (see --help)");
  require(crawls || given.cache.empty(), "--cache is for a crawl");
  require(!crawls || given.attributes.empty(), "in a crawl, attributes come from the command");
  require(given.options.start.value_or("").find_first_of("\r\n") == std::string::npos || !crawls,
          "a name with a line break cannot be asked for");
  WalkOptions options = given.options;
  if (!given.features.empty()) options.features = given.features;
  std::set<std::string> seen;
  std::erase_if(options.features,
                [&](const std::string& feature) { return !seen.insert(feature).second; });
  options.run = arguments.run;
  validate(options);
  return options;
}

std::function<void(const Visit&)> trace_to(AtomicFile& file, const WalkOptions& options) {
  file.write("chain,step,node,weight");
  for (const std::string& feature : options.features)
    file.write(fmt::format(",{}", csv_field(feature)));
  file.write("\n");
  return [&file](const Visit& visit) {
    std::string row =
        fmt::format("{},{},{},{}", visit.chain, visit.step, csv_field(visit.node), visit.weight);
    for (const double value : visit.values)
      row += std::isnan(value) ? "," : fmt::format(",{}", value);
    file.write(row + '\n');
  };
}

void walk_file(const Arguments& arguments, WalkOptions& options, WalkReport& report,
               RunFacts& run) {
  const ReadOptions reading = read_options(arguments, run.warnings);
  const Deadline deadline = reading_deadline(arguments, arguments.run.seconds);
  TextSource edges(arguments.input, reading, deadline);
  Network network = read_network(edges, reading.format);
  if (!arguments.walk.attributes.empty()) {
    TextSource table(arguments.walk.attributes, reading, deadline);
    read_attributes(table, network);
  }
  options.run = remaining_run(arguments);
  report.summary = walk(network, options);
}

void walk_by_command(const Arguments& arguments, WalkOptions& options, WalkReport& report) {
  options.run = remaining_run(arguments);
  ChildProcess process(arguments.walk.crawl, arguments.timeout,
                       deadline_for(options.run.seconds, options.run));
  CrawlCommand command(process, arguments.walk.cache);
  report.summary = crawl([&](const std::string& node) { return command.fetch(node); }, options);
  report.from_cache = command.from_cache();
  report.summary.queries -= command.from_cache();
}

}  // namespace

ExitStatus walk_command(const Arguments& arguments) {
  const WalkArguments& given = arguments.walk;
  WalkOptions options = options_from(arguments);
  std::optional<AtomicFile> trace;
  if (!arguments.is_silent) {
    check_outputs({given.trace, arguments.report, given.cache},
                  {arguments.input, given.attributes});
    if (!given.trace.empty()) options.trace = trace_to(trace.emplace(given.trace), options);
  } else if (!given.trace.empty()) {
    options.trace = [](const Visit&) {};  // so that its paths are sent
  }

  WalkReport report{options};
  RunFacts run;
  const auto record = [&](const WalkSummary& summary) {
    for (const auto& [feature, estimate] : summary.estimates)
      report.history[feature].emplace_back(summary.steps, estimate);
  };
  {
    ProgressLine line(arguments.quiet);
    if (line.is_shown() || !arguments.report.empty()) {
      options.progress = [&](const WalkSummary& summary) {
        record(summary);
        line.show(progress_text(summary));
      };
    }
    given.crawl.empty() ? walk_file(arguments, options, report, run)
                        : walk_by_command(arguments, options, report);
  }
  const WalkSummary& summary = report.summary;
  record(summary);
  close_run(arguments, summary.stop, summary.warnings, summary.failure, run);
  bool written = write_answer(
      arguments, arguments.json ? walk_json(report, run) : walk_text(report, run), [&] {
        return walk_html(given.crawl.empty() ? input_name(arguments) : "a crawl", report, run,
                         arguments.words);
      });
  if (trace && summary.steps > 0) written &= attempt_output([&] { trace->commit(); });
  return exit_status(summary.failure, written, summary.steps > 0);
}

}  // namespace reckon
