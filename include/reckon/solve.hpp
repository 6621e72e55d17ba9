#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "reckon/model.hpp"
#include "reckon/run.hpp"

namespace reckon {

enum class Method {
  automatic,
  exact,
  or_tree,
  ao_tree,
  ao_graph,
  or_wc_tree,
  ao_wc_tree,
  ao_wc_graph,
  search,    ///< Exact AND/OR search with component caching, for hard constraints.
  resample,  ///< The AND/OR graph mean with look-ahead and resampling.
  temper,    ///< Annealed importance sampling.
  draw,      ///< For marginals only: Z exactly, then independent draws from the posterior.
  mh,        ///< For marginals only, and no Z: Metropolis-Hastings, a variable at a time.
  mhda,      ///< The same, with delayed acceptance.
  anneal,    ///< Annealed importance sampling that starts at the model's peaks.
};

enum class Task {
  probability,
  marginals,
  mpe,   ///< The likeliest assignment to all the variables. Auxiliary ones are summed.
  mmap,  ///< Marginal MAP: the likeliest assignment to `Options::targets`, with the rest summed.
};

enum class Proposal { automatic, wmb, ijgp, uniform, low_rank };

enum class Status {
  exact,       ///< Up to floating-point rounding. An assignment is proved the best.
  estimate,    ///< From sampling. An assignment is the best that was found.
  impossible,  ///< Z = 0, proved.
  unknown,     ///< No sample had weight, and nothing was proved.
};

/// For each variable, the posterior probability of each value.
using Marginals = std::vector<std::vector<double>>;

/// By table number, for each of its entries: the derivative of ln Z by the entry's logarithm. That
/// is the posterior of a factor's scope, summed over the factors that share the table. A clause has
/// no entries.
using ExpectedCounts = std::vector<std::vector<double>>;

/// Lower bounds on log10 Z. Each holds by itself at the confidence asked for; the best of them,
/// picked afterwards, does not.
struct LowerBounds {
  std::optional<double> markov_min, markov_average, martingale, betting;
  std::vector<std::optional<double>> runs;  ///< The log10 of each run's mean, unless that is 0.
};

struct Summary {
  Status status = Status::unknown;
  std::optional<double> log10_z;
  /// Bounds that hold together with a probability of at least `confidence`.
  std::optional<double> log10_lower, log10_upper, confidence;
  std::optional<LowerBounds> bounds;  ///< From `bound`.
  /// With Task::marginals, unless Z is 0 or unknown: for each target, or else each variable.
  Marginals marginals;
  Marginals marginal_std_errors;  ///< Where they were sampled, in two batches or more.

  /// Diagnostics from the spread of the batches, never bounds: the standard error, how many equal
  /// batches they are worth, and the Pareto shape of the largest.
  std::optional<double> log10_std_error, ess, tail_index;

  Method method = Method::automatic;  ///< What really ran, with the settings that it used.
  std::optional<Proposal> proposal;
  std::optional<int> w, ibound;
  std::uint64_t samples = 0;
  std::uint64_t batches = 0;

  Stop stop = Stop::solved;
  double seconds = 0;
  std::uint64_t seed = 0;
  std::vector<std::string> decisions;  ///< What was chosen and why, in order.
  std::vector<std::string> warnings;

  /// A lower bound that is certain. With Method::automatic, neither `log10_z` nor `log10_lower` is
  /// below it.
  std::optional<double> log10_floor;
  /// Z in decimal digits, where every entry is a whole number below 2^53 and all were found.
  std::optional<std::string> count;

  /// With Task::mpe, a value for each variable that is not auxiliary; with Task::mmap, for each
  /// target. It has weight, and is empty if none with weight is known. With these tasks there is no
  /// `log10_z`, and no assignment weighs more than `log10_upper`.
  std::vector<int> assignment;
  /// Of `assignment` with the evidence, summed over the other variables. Not divided by Z.
  std::optional<double> log10_weight;
  bool weight_is_exact = true;  ///< False where that sum had to be estimated.

  /// With `Options::joint`, where there are marginals: the posterior probability of each assignment
  /// to the targets. The last target changes fastest.
  std::vector<double> joint{};
  /// With `Options::expected_counts`, unless Z is 0 or unknown. The status is theirs too.
  ExpectedCounts expected_counts{};
};

struct Options {
  Task task = Task::probability;
  Method method = Method::automatic;
  Proposal proposal = Proposal::automatic;
  std::optional<int> w{};           ///< The remainder's greatest induced width. Default 5.
  std::optional<int> ibound{};      ///< The most variables in a mini-bucket. Default 5, or by time.
  std::optional<int> iterations{};  ///< Rounds of message passing. Default 10, or by time.
  /// A budget in work. With it and no `run.seconds`, the digits depend on the seed alone.
  std::optional<std::uint64_t> samples{};
  double confidence = 0.99;
  RunOptions run{};
  /// Called with the answer so far as it improves, from one thread at a time.
  std::function<void(const Summary&)> progress{};
  /// Look for `Summary::count` even where it costs over ten times the logarithm, and over a second.
  bool digits = false;
  /// Distinct variables, none of them auxiliary. For Task::mmap they are the query. For
  /// Task::marginals only they get marginals, and what cannot affect them is summed away first.
  std::vector<int> targets{};
  bool joint = false;  ///< With Task::marginals and targets: find `Summary::joint` too.
  std::vector<Likelihood> likelihoods{};  ///< Z and all weights include them.
  /// With a task that sums. `CompiledModel::solve_cases` sums them over its cases.
  bool expected_counts = false;
  std::vector<double> weights{};  ///< Empty, or one for each case in that sum.
};

/// The weighted count of the assignments that agree with the evidence, or the likeliest of them.
/// Throws UsageError. With hidden variables, the task must be the probability, and the method
/// automatic, exact or search. For the likeliest, the method must be automatic or exact.
Summary solve(const Model& model, const Evidence& evidence = {}, const Options& options = {});

/// The same, but with the budget spent for a close lower bound, and with `Summary::bounds`.
/// `options.samples` is for each of the runs, and the time is the total.
Summary bound(const Model& model, const Evidence& evidence = {}, const Options& options = {},
              int runs = 5);

/// What `solve` gives for each case, from one plan for all of them where that pays. The time is the
/// total, and `options.samples` is for each case. `options.progress` is shown answers of any case.
std::vector<Summary> solve_cases(const Model& model, std::span<const Evidence> cases,
                                 const Options& options = {});

}  // namespace reckon
