// Walks on a network, stored or crawled.
#include "reckon/walk.hpp"

#include <fmt/format.h>

#include "core/text.hpp"
#include "sampling/processes.hpp"
#include "system/processor.hpp"
#include "system/run_limits.hpp"
#include "walk/crawl_chains.hpp"
#include "walk/network_chains.hpp"
#include "walk/trade_off.hpp"
#include "walk/walk_run.hpp"

namespace reckon {
namespace {

constexpr int interleaved = 16;  // enough to hide a miss to main memory
// Independent starts make many chains an honest sample. From one start they would share its bias.
constexpr int stored_chains = 64;
constexpr int crawling_chains = 8;  // each has one question open at most

// Independent draws from the walk's own stationary law, so that no chain needs a burn-in and their
// spread is an honest error even where they mix slowly.
std::vector<Node> stationary_starts(StoredNodes& nodes, bool reweighted, int count, Random random) {
  std::vector<double> cumulative;
  double total = 0;
  for (const Node node : nodes.component()) {
    const auto degree = static_cast<int>(nodes.neighbors(node).size());
    cumulative.push_back(total += reweighted ? degree : nodes.target_weight(node, degree));
  }
  std::vector<Node> starts(count);
  for (Node& start : starts) {
    start = nodes.component()[std::ranges::lower_bound(cumulative, total * random.uniform()) -
                              cumulative.begin()];
  }
  assert(nodes.starts().size() <= starts.size());
  std::ranges::copy(nodes.starts(), starts.begin());
  return starts;
}

int usual_chains(const WalkOptions& options, bool is_crawl) {
  constexpr int steps_per_crawling_chain = 50;
  const auto starts = static_cast<int>(starts_of(options).size());
  if (!is_crawl) return std::max(chains_for(options, stored_chains), starts);
  const int chains = chains_for(options, crawling_chains, steps_per_crawling_chain);
  return chains > starts ? (chains + starts - 1) / starts * starts : starts;
}

template <class Source>
class NetworkWalk {
 public:
  NetworkWalk(Source& source, const WalkOptions& options, const Deadline& deadline,
              WalkSummary summary)
      : source_(source),
        options_(options),
        run_(options, deadline, usual_chains(options, is_crawl), std::move(summary)) {
    run_.plan.group_size = is_crawl ? run_.plan.chains : interleaved;
    run_.plan.threads = is_crawl ? 1 : threads_for(options.run, run_.summary.warnings);
    // A crawl may come upon a node of any degree.
    run_.plan.dearest_step =
        is_crawl
            ? infinity
            : std::max(options.cost.value_or(0) * std::ranges::max(source.distinct_degrees()), 1.0);
  }

  WalkSummary run() {
    WalkSummary& summary = run_.summary;
    summary.rao_blackwell = options_.rao_blackwell ? *options_.rao_blackwell : piloted_choice();
    if (summary.rao_blackwell > 0) run_.plan.cost = options_.budget.value_or(infinity);
    if constexpr (is_crawl) source_.budget = options_.queries.value_or(UINT64_MAX);
    auto chains = chains_of(run_.plan, summary.rao_blackwell, WalkStreams::chains);
    const Estimands wanted = estimands(chains.observer().joint_features());
    const EnsembleResult result = run_.run(chains, wanted);
    const auto correlations = chains.autocorrelations(result.analysis);
    for (std::size_t r = 0; r < wanted.features.size(); ++r)
      summary.autocorrelations[wanted.features[r]] = correlations[r];
    if constexpr (is_crawl) {
      summary.unique_nodes = chains.visited();
    } else {
      const auto coverage = chains.coverage();
      summary.unique_nodes = coverage.visited;
      summary.queries = coverage.needed;
    }
    run_.finish(result);
    for (std::string& warning : source_.missing_warnings())
      summary.warnings.push_back(std::move(warning));
    return std::move(summary);
  }

 private:
  static constexpr bool is_crawl = std::is_same_v<Source, CrawledNodes>;

  Estimands estimands(std::span<const std::size_t> joint) {
    Estimands all{{}, [this](std::size_t i) { return source_.distinct_degrees()[i]; }};
    for (const std::size_t feature : joint)
      all.features.push_back(source_.features()[feature].text);
    if constexpr (is_crawl) {
      // A network with fewer nodes than the budget would never spend it.
      all.is_exhausted = [this](std::uint64_t steps) {
        if (std::exchange(queries_seen_, source_.known().size()) != source_.known().size())
          last_query_ = steps;
        return steps > 2 * last_query_;
      };
    }
    return all;
  }

  auto chains_of(const EnsemblePlan& plan, double rao_blackwell, WalkStreams purpose) {
    const bool reweighted = is_reweighted(options_.method);
    const double cost = options_.cost.value_or(is_crawl ? 1 : 0);
    ChainSetup setup{options_.method,
                     {reweighted, rao_blackwell, cost, is_crawl},
                     plan.chains,
                     plan.threads,
                     seed_for(options_, purpose),
                     run_.plan.deadline};
    if (purpose == WalkStreams::chains) setup.trace = options_.trace;
    if constexpr (is_crawl) {
      const bool is_sure = plan.cost == infinity;
      return CrawlChains(source_, std::move(setup),
                         is_sure ? std::min(plan.steps, options_.min_steps) : 0);
    } else {
      const Random random(seed_for(options_, WalkStreams::starts),
                          static_cast<std::uint64_t>(purpose));
      return NetworkChains(source_, std::move(setup),
                           stationary_starts(source_, reweighted, plan.chains, random));
    }
  }

  double piloted_choice() {
    // A longer pilot chooses better, and enters no estimate. Each gets a tenth of the budget at
    // most.
    constexpr std::uint64_t pilot_steps = 200000;
    constexpr std::uint64_t pilot_queries = 1000;
    constexpr int budget_per_pilot = 10;
    if constexpr (is_crawl) {
      source_.budget =
          std::min(options_.queries.value_or(UINT64_MAX) / budget_per_pilot, pilot_queries);
    }
    const auto pilot = [&](double q, std::uint64_t steps) {
      EnsemblePlan plan = run_.plan;
      plan.steps = steps;
      plan.burn_in = 0;
      plan.cost = options_.budget.value_or(infinity) / budget_per_pilot;
      plan.deadline = plan.deadline.within(plan.deadline.remaining() / budget_per_pilot);
      auto chains = chains_of(plan, q, WalkStreams::pilot);
      return run_ensemble(chains, plan);
    };
    return choose_rao_blackwell(pilot, pilot_steps);
  }

  Source& source_;
  const WalkOptions& options_;
  WalkRun run_;
  std::uint64_t queries_seen_ = 0, last_query_ = 0;
};

void withdraw_estimates(WalkSummary& summary) {
  for (auto& [feature, estimate] : summary.estimates) estimate = {};
  for (auto& [feature, correlations] : summary.autocorrelations) correlations.clear();
  summary.degree_distribution.clear();
  summary.degree_above.clear();
  summary.region.reset();
  summary.ess.reset();
  summary.warnings.clear();
}

}  // namespace

WalkSummary walk(const Network& network, const WalkOptions& options) {
  const StandardArithmetic arithmetic;
  validate(options);
  require(!options.queries, "a budget in queries is for a crawl; give one in steps");
  require(options.concurrent == 1, "concurrent questions are for a crawl");
  const Deadline deadline = deadline_for(options.run.seconds, options.run);
  begin_call(
      derive_seed(derive_seed(options.run.seed, network.node_count()), network.edge_count()));
  StoredNodes nodes(network, options);
  WalkSummary summary;
  summary.nodes = nodes.component().size();
  summary.edges = nodes.edges();
  if (nodes.components() > 1) {
    summary.warnings.push_back(fmt::format(
        "the network has {} components; only {} was walked, which leaves out {} and {}",
        nodes.components(), nodes.starts().empty() ? "the largest" : "that of the start",
        counted(network.node_count() - *summary.nodes, "node"),
        counted(network.edge_count() - *summary.edges, "edge")));
  }
  return NetworkWalk(nodes, options, deadline, std::move(summary)).run();
}

WalkSummary crawl(const Crawler& crawler, const WalkOptions& options) {
  const StandardArithmetic arithmetic;
  validate(options);
  const Deadline deadline = deadline_for(options.run.seconds, options.run);
  Answers answers(crawler, options.concurrent, deadline);
  CrawledNodes nodes(answers, options);
  WalkSummary summary = NetworkWalk(nodes, options, deadline, {}).run();
  summary.queries = answers.finish();
  summary.unavailable = nodes.unavailable();
  summary.failure = answers.failure();
  for (std::string& warning : nodes.warnings()) summary.warnings.push_back(std::move(warning));
  if (const std::optional<std::string> objection = nodes.objection()) {
    withdraw_estimates(summary);
    if (summary.failure != *objection && !summary.failure.empty())
      summary.warnings.push_back(summary.failure);
    summary.failure = *objection;
  }
  if (!summary.failure.empty()) summary.stop = Stop::failed;
  return summary;
}

}  // namespace reckon
