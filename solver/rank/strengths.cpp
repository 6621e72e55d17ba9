#include "rank/strengths.hpp"

#include <algorithm>
#include <array>
#include <numbers>

#include "core/vector_math.hpp"

namespace reckon {
namespace {

// A pair's prior, in comparisons. The most leaves a few dozen of its own results the last word.
constexpr std::array weights_tried{0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0};
// Where the results say little of it, it is near this, within a spread in its logarithm.
constexpr double usual_weight = 32;
constexpr double weight_spread = 1.5;
// The strengths' variance starts at 1, as if so many nodes had shown that.
constexpr double nodes_imagined = 2;
// Results with no upset would raise it without end. This is a deviation of 520 Elo points.
constexpr double most_variance = 9;

// The mean chance under normal log odds is about that of their mean times this (MacKay 1992).
double flattening_by(double variance) { return 1 / std::sqrt(1 + std::numbers::pi / 8 * variance); }

// For normal log odds. The variance is exact for a probit at even odds.
Strengths::Centre chance_from(double log_odds, double variance) {
  const double flattening = flattening_by(variance);
  constexpr double longest_odds = 30;  // beyond it, the other side's chance would round to 0
  const double mean = logistic(std::clamp(flattening * log_odds, -longest_odds, longest_odds));
  const double product = mean * (1 - mean);
  return {mean, 8 / std::numbers::pi * std::asin(1 - flattening * flattening) * product * product};
}

// The logarithm of x (x + 1) ... (x + count - 1). std::lgamma writes a global.
double log_rising(double x, double count) {
  int sign = 0;
  return count == 0 ? 0 : lgamma_r(x + count, &sign) - lgamma_r(x, &sign);
}

}  // namespace

Strengths::Strengths(const Square& wins, std::optional<double> prior, const Deadline& deadline)
    : means_(wins.size()),
      own_variances_(wins.size(), 1),
      weight_(prior ? 2 * *prior : usual_weight) {
  constexpr int weight_rounds = 3;
  constexpr double settled = 1e-5;  // digits against steps
  constexpr double nearly_settled = 1e-2;
  for (int a = 0; a < wins.size(); ++a) {
    for (int b = a + 1; b < wins.size(); ++b) {
      if (const double count = wins[a][b] + wins[b][a]; count > 0)
        meetings_.push_back({a, b, count, wins[a][b] / count});
    }
  }
  for (int round = 0; round < weight_rounds && !prior; ++round) {
    if (settle(nearly_settled, deadline) < nearly_settled) fit_weight();
  }
  is_settled_ = settle(settled, deadline) < nearly_settled;
}

// Returns the last change. The variances move only once the means have caught up with them, or the
// two would chase each other.
double Strengths::settle(double tolerance, const Deadline& deadline) {
  constexpr int most_steps = 500;
  constexpr double caught_up = 0.3;
  constexpr std::size_t few_meetings = 2000;  // their fit is quick, and is always finished
  linearise();
  double change = infinity;
  for (int step = 0; step < most_steps && change >= tolerance; ++step) {
    change = improve_means();
    linearise();
    if (change < caught_up) {
      change = std::max({change, improve_own_variances(), improve_variance()});
      linearise();
    }
    if (meetings_.size() > few_meetings && deadline.expired()) break;
  }
  return change;
}

// A pair's results share its own chance, so they count as fewer (Williams 1982). The chance and its
// slope are means over the strengths' present law, since at its peak few results would look too
// sure.
void Strengths::linearise() {
  diagonal_.assign(means_.size(), 1 / variance_);
  for (Meeting& meeting : meetings_) {
    const double worth = meeting.count * (weight_ + 1) / (weight_ + std::max(meeting.count, 1.0));
    const double flattening = flattening_by(own_variances_[meeting.a] + own_variances_[meeting.b]);
    const double chance = logistic(flattening * (means_[meeting.a] - means_[meeting.b]));
    meeting.residual = worth * (meeting.share - chance);
    meeting.information = worth * flattening * chance * (1 - chance);
    diagonal_[meeting.a] += meeting.information;
    diagonal_[meeting.b] += meeting.information;
  }
}

// By conjugate gradients, so that the work is linear in the pairs that met.
std::vector<double> Strengths::newton_step() const {
  constexpr double enough = 1e-8;  // of the first squared residual
  const std::size_t n = means_.size();
  std::vector<double> step(n);
  std::vector<double> residual(n);
  std::vector<double> direction(n);
  std::vector<double> image(n);
  for (std::size_t i = 0; i < n; ++i) residual[i] = -means_[i] / variance_;
  for (const Meeting& meeting : meetings_) {
    residual[meeting.a] += meeting.residual;
    residual[meeting.b] -= meeting.residual;
  }
  double first = 0;
  double last = 1;
  for (std::size_t round = 0; round < 2 * n; ++round) {
    double size = 0;
    for (std::size_t i = 0; i < n; ++i) size += residual[i] * residual[i] / diagonal_[i];
    if (round == 0) first = size;
    if (size <= enough * first) break;
    for (std::size_t i = 0; i < n; ++i) {
      direction[i] = residual[i] / diagonal_[i] + size / last * direction[i];
      image[i] = direction[i] / variance_;
    }
    for (const Meeting& meeting : meetings_) {
      const double pull = meeting.information * (direction[meeting.a] - direction[meeting.b]);
      image[meeting.a] += pull;
      image[meeting.b] -= pull;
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
  const std::vector<double> step = newton_step();
  double largest = 0;
  for (const double change : step) largest = std::max(largest, std::abs(change));
  for (std::size_t i = 0; i < step.size(); ++i)
    means_[i] += step[i] * longest_step / std::max(largest, longest_step);
  return largest;
}

// Returns the largest relative change.
double Strengths::improve_own_variances() {
  double largest = 0;
  for (std::size_t i = 0; i < means_.size(); ++i) {
    const double before = std::exchange(own_variances_[i], 1 / diagonal_[i]);
    largest = std::max(largest, std::abs(before * diagonal_[i] - 1));
  }
  return largest;
}

// The squares over the number of strengths that the results determine (MacKay 1992). Returns the
// relative change.
double Strengths::improve_variance() {
  const auto n = static_cast<double>(means_.size());
  double determined = 0;
  for (int i = 0; i < n; ++i) determined += (1 - share_from_prior(i)) * (n - 1) / n;
  const double next = std::min(
      (dot(means_, means_.data()) + nodes_imagined) / (determined + nodes_imagined), most_variance);
  return std::abs(std::exchange(variance_, next) / next - 1);
}

// By how well the other pairs predict each pair's results, in a beta-binomial law. One comparison
// says nothing of the weight.
void Strengths::fit_weight() {
  constexpr double most_counted = 1e6;  // more would lose the digits of a difference of log gammas
  std::array<double, weights_tried.size()> scores{};
  for (std::size_t k = 0; k < scores.size(); ++k)
    scores[k] = -std::pow(std::log(weights_tried[k] / usual_weight) / weight_spread, 2) / 2;
  for (const Meeting& meeting : meetings_) {
    if (meeting.count <= 1) continue;
    const auto without = [&](int node) {
      return 1 / std::max(diagonal_[node] - meeting.information, 1 / variance_);
    };
    const double variance = without(meeting.a) + without(meeting.b);
    const auto [mean, doubt] =
        chance_from(means_[meeting.a] - means_[meeting.b] - variance * meeting.residual, variance);
    const double count = std::min(meeting.count, most_counted);
    const double shared = doubt / (mean * (1 - mean));
    for (std::size_t k = 0; k < scores.size(); ++k) {
      const double total = 1 / (shared + (1 - shared) / (weights_tried[k] + 1)) - 1;
      scores[k] += log_rising(total * mean, count * meeting.share) +
                   log_rising(total * (1 - mean), count * (1 - meeting.share)) -
                   log_rising(total, count);
    }
  }
  const double best = std::ranges::max(scores);
  double mass = 0;
  double logarithm = 0;
  for (std::size_t k = 0; k < scores.size(); ++k) {
    mass += std::exp(scores[k] - best);
    logarithm += std::exp(scores[k] - best) * std::log(weights_tried[k]);
  }
  weight_ = std::exp(logarithm / mass);
}

bool Strengths::is_at_widest() const { return variance_ == most_variance; }

Strengths::Centre Strengths::centre(int a, int b) const {
  return chance_from(means_[a] - means_[b], 1 / diagonal_[a] + 1 / diagonal_[b]);
}

Square Strengths::precision() const {
  Square matrix(static_cast<int>(means_.size()));
  for (int i = 0; i < matrix.size(); ++i) matrix[i][i] = diagonal_[i];
  for (const Meeting& meeting : meetings_)
    matrix[meeting.a][meeting.b] = matrix[meeting.b][meeting.a] = -meeting.information;
  return matrix;
}

}  // namespace reckon
