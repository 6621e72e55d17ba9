#include <fmt/format.h>

#include <cmath>
#include <set>

#include "cli/crawler.hpp"
#include "cli/outputs.hpp"
#include "cli/terminal.hpp"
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
  require(!crawls || (arguments.columns.empty() && !arguments.two_mode),
          "--columns and --two-mode are for a file");
  require(!crawls || given.attributes.empty(), "in a crawl, attributes come from the command");
  for (const std::string& start : given.options.starts) {
    require(!start.empty(), "--start must not be empty");
    require(start.find_first_of("\r\n") == std::string::npos || !crawls,
            "a name with a line break cannot be asked for");
  }
  WalkOptions options = given.options;
  if (!given.features.empty()) options.features = given.features;
  std::set<std::string> seen;
  std::erase_if(options.features,
                [&](const std::string& feature) { return !seen.insert(feature).second; });
  options.run = arguments.run;
  options.missing = arguments.missing;
  validate(options);
  return options;
}

std::function<void(const Visit&)> trace_to(AtomicFile& file, const WalkOptions& options,
                                           const Arguments& arguments) {
  file.write("chain,step,node,weight");
  for (const std::string& feature : options.features)
    file.write(fmt::format(",{}", csv_field(feature)));
  file.write("\n");
  return [&file, &arguments](const Visit& visit) {
    std::string row =
        fmt::format("{},{},{},{}", visit.chain, visit.step, csv_field(visit.node), visit.weight);
    for (const double value : visit.values)
      row += std::isnan(value) ? "," : fmt::format(",{}", value);
    write_during_run(arguments, file, row + '\n');
  };
}

class WalkCall final : public Call {
 public:
  explicit WalkCall(Arguments arguments)
      : Call(std::move(arguments)), given_(arguments_.walk), options_(options_from(arguments_)) {}

  void run() override {
    if (!arguments_.is_silent) {
      check_outputs({given_.trace, arguments_.report, given_.cache},
                    {arguments_.input, given_.attributes});
      if (!given_.trace.empty())
        options_.trace = trace_to(trace_.emplace(given_.trace), options_, arguments_);
    } else if (!given_.trace.empty()) {
      options_.trace = [](const Visit&) {};  // so that its paths are sent
    }
    ProgressLine line(arguments_.quiet);
    if (line.is_shown() || !arguments_.report.empty() || arguments_.has_host()) {
      options_.progress = [&](const WalkSummary& summary) {
        record(summary);
        line.show(progress_text(summary));
      };
    }
    given_.crawl.empty() ? walk_network() : walk_by_command(line);
    const WalkSummary& summary = report_.summary;
    record(summary);
    // The earlier ones are no better than an interval that is withheld.
    std::erase_if(report_.history, [](const auto& one) { return !one.second.back().second.low; });
    close(summary.stop, summary.warnings, summary.failure);
  }

  void write_json(const Write& write) const override { write(walk_json(report_, facts_)); }
  [[nodiscard]] std::string text() const override { return walk_text(report_, facts_); }
  [[nodiscard]] Page page() const override {
    return walk_page(given_.crawl.empty() ? input_name(arguments_) : "a crawl", report_, facts_);
  }
  [[nodiscard]] std::string shortfall() const override {
    return report_.summary.steps > 0 ? "" : no_answer_in_time;
  }
  void save_output() override {
    if (trace_ && report_.summary.steps > 0) trace_->commit();
  }

 private:
  void record(const WalkSummary& summary) {
    for (const auto& [feature, estimate] : summary.estimates)
      report_.history[feature].emplace_back(summary.steps, estimate);
  }

  void walk_network() {
    const auto network =
        network_from(arguments_, read_options(arguments_, facts_.warnings),
                     reading_deadline(arguments_, arguments_.run.seconds), &report_.columns);
    options_.run = remaining_run(arguments_);
    report_.summary = walk(*network, options_);
  }

  void walk_by_command(ProgressLine& line) {
    options_.run = remaining_run(arguments_);
    const Listening listening = listening_to_crawl(options_.concurrent, !given_.cache.empty());
    CrawlCommand command(ask_by(arguments_, given_.crawl, options_.run, listening), given_.cache);
    const Crawler crawler = [&](const std::string& node) {
      NodeData data = command.fetch(node);
      if (data.retry_after)
        line.show(fmt::format("told to wait {:g} s by a rate limit", *data.retry_after));
      return data;
    };
    report_.summary = crawl(crawler, options_);
    report_.from_cache = command.from_cache();
    report_.summary.queries -= command.from_cache();
  }

  const WalkArguments& given_;
  WalkOptions options_;
  WalkReport report_{options_};
  std::optional<AtomicFile> trace_;
};

}  // namespace

std::unique_ptr<Call> walk_call(Arguments arguments) {
  return std::make_unique<WalkCall>(std::move(arguments));
}

ExitStatus walk_command(const Arguments& arguments) {
  WalkCall call(arguments);
  call.run();
  return deliver(call);
}

}  // namespace reckon
