#include "rank/fitted/strengths.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <numeric>

#include "core/random.hpp"
#include "core/vector_math.hpp"

namespace reckon {
namespace {

constexpr double first_prior = 64;
constexpr double slight_ridge = 1e-3;  // stands in where the strengths' law is left out
constexpr double settled = 1e-4;       // digits against steps
constexpr double nearly_settled = 2e-2;

}  // namespace

Strengths::Strengths(const Meetings& meetings, const RankOptions& options, const Deadline& deadline)
    : means_{std::vector<double>(meetings.nodes()), 1,
             options.fits_prior ? first_prior : options.prior},
      own_variances_(meetings.nodes(), 1),
      priors_{means_.prior},
      fits_prior_(options.fits_prior) {
  constexpr int prior_rounds = 3;
  take(meetings);
  // Each rung of a ladder wins as often as it loses, so a narrow spread would only shrink further.
  linearise();
  const std::vector<double> step = newton_step(0, slight_ridge);
  const double squares = dot(step, step.data()) / meetings.nodes();
  means_.spread = std::clamp(std::sqrt(squares), 1.0, most_spread);
  for (int round = 0; round < prior_rounds && fits_prior_; ++round) {
    if (settle(nearly_settled, deadline) < nearly_settled) fit_prior();
  }
  is_settled_ = settle(settled, deadline) < nearly_settled;
}

void Strengths::catch_up(const Meetings& meetings, const Deadline& deadline) {
  take(meetings);
  is_settled_ = settle(nearly_settled, deadline) < nearly_settled;
  if (!fits_prior_ || !is_settled_) return;
  fit_prior();
  linearise();
}

void Strengths::take(const Meetings& meetings) {
  links_.clear();
  for (const Meeting& meeting : meetings.all()) {
    if (meeting.games() > 0) links_.push_back({meeting.a, meeting.b, meeting.wins, meeting.losses});
  }
}

// Returns the last change. The variances move only once the means have caught up with them, or the
// two would chase each other.
double Strengths::settle(double tolerance, const Deadline& deadline) {
  constexpr int most_steps = 500;
  constexpr double caught_up = 0.3;
  constexpr std::size_t few_links = 2000;  // their fit is quick, and is always finished
  linearise();
  double change = infinity;
  for (int step = 0; step < most_steps && change >= tolerance; ++step) {
    change = improve_means();
    linearise();
    if (change < caught_up) {
      change = std::max({change, improve_own_variances(), improve_spread()});
      linearise();
    }
    if (links_.size() > few_links && deadline.expired()) break;
  }
  // A long ladder with no upset can pass the range. Its order is kept.
  const auto [lowest, highest] = std::ranges::minmax(means_.strengths);
  const double excess = std::max(-lowest, highest) / most_strength;
  if (excess <= 1) return change;
  for (double& strength : means_.strengths) strength /= excess;
  return infinity;
}

// A pair's results share its own chance, so they count as fewer (Williams 1982). The chance and its
// slope are means over the strengths' present law, since at its peak few results would look too
// sure.
void Strengths::linearise() {
  constexpr double most_doubt = 4;  // past it, the flattening would make far too much of long odds
  const std::vector<double>& means = means_.strengths;
  diagonal_.assign(means.size(), 1 / variance());
  for (Link& link : links_) {
    const double flattening =
        flattening_by(std::min(own_variances_[link.a] + own_variances_[link.b], most_doubt));
    const Chances chances(flattening * (means[link.a] - means[link.b]));
    const double games = link.wins + link.losses;
    const double slope = chances.slope();
    const double half = means_.prior / 2;  // the prior's weight is this over the slope
    const double worth = games <= 1 ? 1 : (half + slope) / (half + games * slope);
    link.residual = worth * (link.wins * chances.second - link.losses * chances.first);
    link.information = worth * games * flattening * slope;
    diagonal_[link.a] += link.information;
    diagonal_[link.b] += link.information;
  }
}

// The strengths' law gives `pull` to the gradient, and `ridge` to the curvature. By conjugate
// gradients, so that the work is linear in the pairs that met.
std::vector<double> Strengths::newton_step(double pull, double ridge) const {
  constexpr double enough = 1e-4;  // of the first squared residual
  constexpr std::size_t most_rounds =
      500;  // a rough step serves, and the deadline is heeded between them
  const std::size_t n = diagonal_.size();
  std::vector<double> diagonal(n, ridge);
  std::vector<double> step(n);
  std::vector<double> residual(n);
  std::vector<double> direction(n);
  std::vector<double> image(n);
  for (std::size_t i = 0; i < n; ++i) residual[i] = -means_.strengths[i] * pull;
  for (const Link& link : links_) {
    residual[link.a] += link.residual;
    residual[link.b] -= link.residual;
    diagonal[link.a] += link.information;
    diagonal[link.b] += link.information;
  }
  double first = 0;
  double last = 1;
  for (std::size_t round = 0; round < std::min(2 * n, most_rounds); ++round) {
    double size = 0;
    for (std::size_t i = 0; i < n; ++i) size += residual[i] * residual[i] / diagonal[i];
    if (round == 0) first = size;
    if (size <= enough * first) break;
    for (std::size_t i = 0; i < n; ++i) {
      direction[i] = residual[i] / diagonal[i] + size / last * direction[i];
      image[i] = direction[i] * ridge;
    }
    for (const Link& link : links_) {
      const double force = link.information * (direction[link.a] - direction[link.b]);
      image[link.a] += force;
      image[link.b] -= force;
    }
    const double length = (last = size) / dot(direction, image.data());
    for (std::size_t i = 0; i < n; ++i) {
      step[i] += length * direction[i];
      residual[i] -= length * image[i];
    }
  }
  return step;
}

// Returns the largest change that Newton's method asked for.
double Strengths::improve_means() {
  constexpr double longest_step = 1;  // past it, the likelihood is far from its parabola
  const std::vector<double> step = newton_step(1 / variance(), 1 / variance());
  double largest = 0;
  for (const double change : step) largest = std::max(largest, std::abs(change));
  for (std::size_t i = 0; i < step.size(); ++i)
    means_.strengths[i] += step[i] * longest_step / std::max(largest, longest_step);
  return largest;
}

// Returns the largest relative change.
double Strengths::improve_own_variances() {
  double largest = 0;
  for (std::size_t i = 0; i < diagonal_.size(); ++i) {
    const double before = std::exchange(own_variances_[i], 1 / diagonal_[i]);
    largest = std::max(largest, std::abs(before * diagonal_[i] - 1));
  }
  return largest;
}

// The squares over the number of strengths that the results determine (MacKay 1992), each with a
// term for the spread's own prior. Returns the relative change.
double Strengths::improve_spread() {
  const auto n = static_cast<double>(diagonal_.size());
  double determined = 0;
  for (int i = 0; i < n; ++i) determined += (1 - share_from_prior(i)) * (n - 1) / n;
  const double squares = dot(means_.strengths, means_.strengths.data());
  const double imagined = variance() / (1 + variance());
  determined += imagined + variance() / (wide_spread * wide_spread);
  const double next = std::min(std::sqrt((squares + imagined) / determined), most_spread);
  return std::abs(std::exchange(means_.spread, next) / next - 1);
}

// The log posterior at each doubling of the prior, by how well the other pairs predict each pair's
// results. They do so without the strengths' normal law, so that only results that disagree count
// as cycles: a ladder fits that law badly, and has none. One comparison says nothing of the prior.
std::vector<double> Strengths::scores_of_priors() const {
  constexpr int doublings = 24;  // the last leaves a pair's log odds a deviation of 0.001
  // Games far beyond what the other pairs can predict would only test the tail of that prediction.
  constexpr double most_beyond_doubt = 100;
  const std::vector<double> step = newton_step(0, slight_ridge);
  std::array<ResultsLikelihood, doublings> likelihoods;
  for (const Link& link : links_) {
    if (link.wins + link.losses <= 1) continue;
    const auto without = [&](int node) {
      return 1 / std::max(diagonal_[node] - 1 / variance() - link.information, slight_ridge);
    };
    const double doubt = without(link.a) + without(link.b);
    const double freed = step[link.a] - step[link.b];
    const double lead = means_.strengths[link.a] - means_.strengths[link.b] + freed -
                        doubt * (link.residual - link.information * freed);
    const double flattening = flattening_by(doubt);
    const Chances chances(flattening * lead);
    const double slope = chances.slope();
    // The share of a game's variance that the strengths' doubt gives; exact for an even probit.
    const double shared = 8 / std::numbers::pi * std::asin(1 - flattening * flattening) * slope;
    const double scale = std::min(most_beyond_doubt / (shared * (link.wins + link.losses)), 1.0);
    for (double prior = least_fitted_prior; ResultsLikelihood & likelihood : likelihoods) {
      const double own = slope / (prior / 2 + slope);
      const double weight = std::max(1 / (shared + (1 - shared) * own) - 1, 1e-9);
      likelihood.add(scale * link.wins, scale * link.losses, weight * chances.first,
                     weight * chances.second);
      prior *= 2;
    }
  }
  std::vector<double> scores(doublings);
  for (int k = 0; k < doublings; ++k)
    scores[k] = likelihoods[k].log() + log_density_of_prior(std::ldexp(least_fitted_prior, k));
  return scores;
}

// Many results make its posterior narrower than a doubling, so the scores are joined by parabolas.
void Strengths::fit_prior() {
  constexpr int steps = 16;  // in a doubling
  constexpr int quantiles = 24;
  const std::vector<double> scores = scores_of_priors();
  const int last = static_cast<int>(scores.size()) - 1;
  std::vector<double> masses(last * steps + 1);
  for (int i = 0; i < std::ssize(masses); ++i) {
    const int k = std::clamp((i + steps / 2) / steps, 1, last - 1);
    const double t = 1.0 * i / steps - k;
    masses[i] =
        scores[k] * (1 - t * t) + (scores[k + 1] * (t + 1) + scores[k - 1] * (t - 1)) * t / 2;
  }
  exp_shifted(masses, std::ranges::max(masses), masses.data());
  std::partial_sum(masses.begin(), masses.end(), masses.begin());
  priors_.clear();
  double mean = 0;
  for (int i = 0; i < quantiles; ++i) {
    const double doublings = 1.0 * quantile_of(masses, (i + 0.5) / quantiles) / steps;
    priors_.push_back(least_fitted_prior * std::exp2(doublings));
    mean += doublings / quantiles;
  }
  means_.prior = least_fitted_prior * std::exp2(mean);
}

}  // namespace reckon
