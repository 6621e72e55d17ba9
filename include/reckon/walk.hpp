#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "reckon/network.hpp"
#include "reckon/run.hpp"

namespace reckon {

enum class Walk {
  srw,   ///< The simple random walk, re-weighted.
  nbrw,  ///< The non-backtracking walk, re-weighted.
  mhrw,  ///< Metropolis-Hastings.
  mhda,  ///< Metropolis-Hastings with delayed acceptance.
};

enum class Batching {
  fitted,       ///< A fitted batch size, lugsail, and a comparison of the chains.
  square_root,  ///< Plain batch means of that size, which are overconfident on slow chains.
};

/// A part is missing where the walk has seen too little for it, or for it to be trusted.
struct Estimate {
  std::optional<double> value, std_error, low, high;
};

/// The x with (x - value)' inverse(covariance) (x - value) <= radius_squared.
struct Region {
  std::vector<std::string> features;  ///< Those that vary, less any that the others determine.
  std::vector<std::vector<double>> covariance;
  double radius_squared = 0;
};

struct WalkSummary {
  std::map<std::string, Estimate> estimates;            ///< By feature, as it was given.
  std::map<std::size_t, Estimate> degree_distribution;  ///< For the degrees seen.
  std::optional<Region> region;
  /// By feature, from lag 0. Only in the final summary.
  std::map<std::string, std::vector<double>> autocorrelations;

  std::optional<double> ess;  ///< The multivariate effective sample size.
  double min_ess = 0;         ///< What the precision needs.
  std::uint64_t batch_size = 0;

  std::uint64_t steps = 0;         ///< Over all chains.
  std::uint64_t unique_nodes = 0;  ///< Visited. Only in the final summary, as is the next.
  std::uint64_t queries = 0;       ///< The nodes whose neighbours were needed.
  double acceptance_rate = 0;
  double cost = 0;  ///< 1 for a plain step, and max(1, cost * degree) for a Rao-Blackwellized one.
  double rao_blackwell = 0;
  int chains = 0;
  std::optional<std::size_t> nodes, edges;  ///< Of the component walked; not for a crawl.

  Stop stop = Stop::steps;
  std::string failure;  ///< With Stop::failed, what the crawler threw, or why it was stopped.
  double seconds = 0;
  std::vector<std::string> warnings;
  /// Beside `degree_distribution`: the share of nodes of greater degree.
  std::map<std::size_t, Estimate> degree_above;
  std::uint64_t unavailable = 0;  ///< Of the queries, those that the crawler could not answer.
};

/// One step of one chain.
struct Visit {
  int chain = 0;
  std::uint64_t step = 0;
  std::string node;
  double weight = 1;
  /// For each feature, NaN where it is missing. The degree distribution has the degree.
  std::span<const double> values;
};

struct WalkOptions {
  /// degree, clustering, degree=K, degree>K, degree-distribution, attr:NAME or attr:NAME=VALUE.
  std::vector<std::string> features{"degree"};
  /// Means are under the law proportional to this: uniform, degree or attr:NAME.
  std::string target = "uniform";
  Walk method = Walk::nbrw;
  /// The chance that a step averages over its neighbours. Without a value, a pilot run chooses.
  std::optional<double> rao_blackwell = 0.0;
  std::optional<double> cost;  ///< Of a neighbour, in steps. Default 0, or 1 in a crawl.

  /// The first of these and `run.seconds` to be met ends the run. With none, the precision is 0.05.
  std::optional<std::uint64_t> steps, queries;
  std::optional<double> precision;
  std::uint64_t min_steps = 10000;  ///< The precision ends no run before this.
  double confidence = 0.95;
  Batching batching = Batching::fitted;

  std::optional<int> chains;  ///< Default: up to 64, or 8 in a crawl; and one for each start.
  std::optional<std::string> start;
  /// Uncounted steps of each chain. By default, with a `start`, the first tenth is left out.
  std::optional<std::uint64_t> burn_in;

  RunOptions run;
  std::function<void(const WalkSummary&)> progress;
  std::function<void(const Visit&)> trace;
  std::optional<double> budget;  ///< Ends the run too, at this WalkSummary::cost.
  /// The words that stand for a missing attribute, in place of those of Network::set_missing.
  std::optional<std::vector<std::string>> missing;
  std::vector<std::string> starts;  ///< Beside `start`, or in place of it.
  /// Means are over the nodes for which this holds: attr:NAME=VALUE, degree=K or degree>K.
  std::optional<std::string> among;
  /// How many questions a crawl may have open. Above 1, the crawler is called from as many threads.
  int concurrent = 1;
};

/// Walks the largest component, or that of `options.start`. Throws UsageError.
WalkSummary walk(const Network& network, const WalkOptions& options = {});

struct NodeData {
  /// Where links have directions, those that come in as well as those that go out.
  std::vector<std::string> neighbors{};
  std::map<std::string, std::string> attributes{};
  /// Why the node cannot be seen, if it is private or deleted. The walk then goes round it.
  std::optional<std::string> unavailable{};
  /// In place of an answer, at a rate limit: the seconds to wait before asking again.
  std::optional<double> retry_after{};
};
using Crawler = std::function<NodeData(const std::string& node)>;

/// Walks from `options.start`, and asks once for each node that it needs. A std::runtime_error
/// from `crawler` ends the run with the estimate so far, and edges that are plainly not mutual end
/// it with none. Throws UsageError.
WalkSummary crawl(const Crawler& crawler, const WalkOptions& options);

}  // namespace reckon
