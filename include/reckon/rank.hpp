// A node's importance is its stationary probability in the chain that, at node j, picks another
// node i and moves there with the probability that i beats j.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "reckon/run.hpp"

namespace reckon {

/// Which pair to compare next.
enum class Policy {
  dam,  ///< The one that most helps the comparisons across the cut that are in doubt.
  aoa,  ///< The one whose own variance falls most.
  ea,   ///< The one compared least.
};

/// Where each pair's prior is centred.
enum class Centre {
  even,    ///< At a half.
  fitted,  ///< At a Bradley-Terry fit of all the results, so that pairs that never met have odds.
  /// Fitted with a judge, in a simulation, and for results in which some pair never met. Even for
  /// complete results, and where the caller sets the prior.
  automatic,
};

/// Two nodes, by their places in the list of names.
struct Pair {
  int a = 0, b = 0;
  bool operator==(const Pair&) const = default;
};

struct Outcome {
  int winner = 0, loser = 0;
  double weight = 1;     ///< How many times it happened.
  bool is_draw = false;  ///< Neither won: see RankOptions::halve_draws.
};

struct Results {
  std::vector<std::string> names;
  std::vector<Outcome> outcomes{};
};

struct RankOptions {
  int top = 1;
  Policy policy = Policy::dam;
  double prior = 1;  ///< Each pair's prior is Beta(prior, prior).
  int next = 1;      ///< How many distinct pairs to suggest.
  /// Posterior draws for `pcs`. Default: 20,000, or fewer where they are costly.
  std::optional<std::uint64_t> samples;
  std::uint64_t budget = 0;     ///< With a judge or in a trial: comparisons in all.
  std::uint64_t trials = 1000;  ///< For `simulate`.
  RunOptions run;
  /// Told the comparisons or trials so far.
  std::function<void(std::uint64_t)> progress;
  /// With `fitted`, the prior's strength is fitted too, unless `fits_prior` is false.
  Centre centre = Centre::automatic;
  bool fits_prior = true;
  bool halve_draws = false;  ///< Whether a draw is half a win for each side, or is dropped.
  bool tabulates =
      true;  ///< Whether to fill RankSummary::comparisons, which is large for many nodes.
};

struct RankedNode {
  int node = 0;
  double importance = 0;
  std::optional<double> std_error;  ///< None where the posterior is improper.
  /// Less the draws that were dropped; from `simulate`, the means in a trial.
  double games = 0, wins = 0;
  std::optional<int> rank_low{}, rank_high{};  ///< A 95% interval, in which 1 is the best.
  /// With the fitted centre: on the scale of log odds around 0, and in Elo points around 1500.
  std::optional<double> strength{}, elo{};
};

struct Probability {
  double value = 0, std_error = 0;
};

struct RankSummary {
  std::vector<RankedNode> nodes;   ///< Best first; from `simulate`, the true ranking.
  std::optional<Probability> pcs;  ///< That the top set is right.
  std::uint64_t samples = 0;       ///< The draws or trials behind it.
  std::vector<Pair> next;
  std::vector<std::pair<std::uint64_t, Probability>> pcs_curve;  ///< From `simulate`, by budget.
  /// For each two nodes, their comparisons; from `simulate`, the mean in a trial. Empty above
  /// 10,000 nodes.
  std::vector<std::vector<double>> comparisons;

  Stop stop = Stop::solved;
  std::string failure;  ///< With Stop::failed, what the judge threw.
  double seconds = 0;
  std::vector<std::string> warnings;
  double prior = 1;              ///< That of the options, or as it was fitted.
  Centre centre = Centre::even;  ///< The one that was used.
};

/// Ranks from the results so far. Each of these functions throws UsageError.
RankSummary rank(const Results& results, const RankOptions& options);

/// Returns whether `a` wins. It is asked with a < b.
using Judge = std::function<bool(Pair)>;

/// Adds the judge's outcomes to `results` until they reach the budget, and then ranks. A
/// std::runtime_error from the judge ends the asking.
RankSummary rank(Results& results, const Judge& judge, const RankOptions& options);

enum class Judgement { first, second, draw };
/// A judge that may call a draw, and may be swayed by which of the two it is shown first.
using Referee = std::function<Judgement(Pair)>;

/// As `rank` with a judge, but shows each pair in random order, and warns if the order matters.
/// A draw is added to `results` too, and counts towards the budget.
RankSummary rank_with_draws(Results& results, const Referee& referee, const RankOptions& options);

/// How often the policy finds the true top set. truth[a][b] is the probability that a beats b, and
/// is read where a < b.
RankSummary simulate(const std::vector<std::vector<double>>& truth, const RankOptions& options);

}  // namespace reckon
